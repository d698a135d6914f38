using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// A scalar operator on quadrilaterals or hexahedra that is applied cell by cell. Each rank works on its own cells, so but for the
/// couplings a product reads no ghosts beyond the rim.
/// </summary>
internal sealed class CellMatrix : ISystemMatrix
{
    private readonly SharedValues storage;
    private readonly CellProducts products = new();
    private readonly PointForms forms = new();
    private Factor constants;
    private CellConvection? convection;

    /// <summary>Its ghost cells are left until the entries are asked for.</summary>
    private (Convecting Term, Region Cells)? pending;

    public CellMatrix(Operators operators, int width, Constraints constraints, SharedValues? values = null)
    {
        Operators = operators;
        Width = width;
        Constraints = constraints;
        Factors = new(operators, constants);
        storage = values?.On(operators) ?? new(operators);
    }

    public Operators Operators { get; }

    public int Width { get; }

    public Constraints Constraints { get; }

    public Factors Factors { get; private set; }

    public List<ICoupling> Couplings { get; } = [];

    public void Set(double massFactor, double stiffnessFactor)
    {
        constants = new(massFactor, stiffnessFactor);
        Factors = new(Operators, constants);
        forms.Clear();
        pending = null;
    }

    public void Add(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux)
    {
        if (value.IsEmpty && flux.IsEmpty)
            return;
        forms.Next.Set(batch, value, flux);
        forms.KeepNext();
    }

    /// <summary>
    /// Collective. The explicit part is taken from the load. The wind must stay as it is until the next <see cref="Set"/>.
    /// </summary>
    public void AddConvection(Convecting term, Region cells, Field load)
    {
        convection ??= new(forms);
        load.ClearRim();
        foreach (var batch in cells.OwnBatches)
            convection.Add(batch, term, load);
        load.SumRim();
        pending = (term, cells);
    }

    public void Vary(CellCoefficients coefficients) => Factors = new(Operators, coefficients);

    public void Multiply(Field x, Field y) => Multiply(x, y, null, null);

    /// <summary>With a pressure it adds Bᵀp, and sets continuity = B x, in the same pass.</summary>
    public void Multiply(Field x, Field y, Field? p, Field? continuity)
    {
        y.ClearOwnCells();
        continuity?.ClearOwnCells();
        foreach (var batch in Operators.ProductCells!.OwnBatches)
        {
            if (constants.Stiffness == 0 && p is null)
                products.AddMass(batch, new(constants.Mass), x, y);
            else
                products.Add(batch, new(constants.Mass), new(constants.Stiffness), x, y, p, continuity);
        }

        forms.AddProduct(x, y);
        y.SumRim();
        continuity?.SumRim();
        foreach (var coupling in Couplings)
            coupling.AddProduct(x, y);
    }

    public void Diagonal(Span<double> diagonal) => Factors.Diagonal(diagonal);

    /// <summary>
    /// Collective. What terms like ⟨k u, v⟩ on boundaries add to the diagonal at the owned nodes, as the sums of their rows.
    /// Null without such terms.
    /// </summary>
    public Field? Springs()
    {
        PointForm[] onWalls = [.. forms.All.Where(form => form is { HasFlux: false, Batch: { IsOwn: true, Rule.Facet: not null } })];
        if (!Operators.Ranks.Any(onWalls.Length > 0))
            return null;
        Field ones = new(Operators.Space, 1), sums = ones.Blank();
        Array.Fill(ones.Values, 1);
        foreach (var form in onWalls)
            forms.AddProduct(form, ones, sums);
        sums.SumRim();
        return sums;
    }

    public double[] Assemble()
    {
        if (pending is var (term, cells))
        {
            foreach (var batch in cells.Batches.Except(cells.OwnBatches))
                convection!.Add(batch, term, load: null);
            pending = null;
        }

        double[] values = storage.Claim(this);
        Arrays.Combine(values, constants.Mass, Operators.Mass, constants.Stiffness, Operators.Stiffness);
        foreach (var form in forms.All)
            Operators.Forms.Add(form, values);
        return values;
    }
}
