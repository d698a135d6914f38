using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Species;

/// <summary>For each [[species]]: c_t + u·∇c + div(c drift − D ∇c) = s in the fluid, and f += buoyancy c*</summary>
internal sealed class SpeciesModel(CaseDraft draft) : IModel
{
    private const int MostSpecies = 100, LongestName = 40;

    /// <summary>Keys that stand beside a species' name in some table, and the names of other fields and equations.</summary>
    private static readonly string[] Reserved =
    [
        "on", "method", "manufacture", "force", "torque", "heat", "drag", "flow", "field", "initial", "divergence",
        "potential", "region", "from", "velocity", "pressure", "spin", "vorticity", "temperature", "magnetization",
        "magnetic_field", "voltage", "normal", "diff", "reactions", "convection",
    ];

    private readonly List<(Quantity Field, Section Table)> species = [];

    public static IEnumerable<IModel> Find(CaseDraft draft)
    {
        var model = new SpeciesModel(draft);
        var tables = draft.Top["species"].Items();
        if (tables.Length > MostSpecies)
            draft.Top["species"].Report($"there are more than {MostSpecies} species; lump some together");
        foreach (var table in tables.Take(MostSpecies))
            model.Declare(table.Table());
        return [model];
    }

    public void AddEquations()
    {
        using var ofRegions = draft.TableOfRegions("species");
        foreach (var (c, section) in species)
        {
            using var table = ofRegions.Named(c.Name, section);
            var equation = new Equation(c.Name, c) { KeepsConstants = true, IsUpwinded = true, ReportsFlux = true };
            equation.Add(
                Term.Diffusion(table.Scalar("diffusivity", Bound.Positive) * Grad(c)),
                new(Role.Other) { Flux = -c.Value * table.MirroredVector("drift", draft)[..c.Dimension] });
            draft.AddSource(equation, c.Name);
            draft.AddScalarConditions(equation);
            draft.Equations.Add(equation);
            draft.Momentum.Add(Term.Source(c.At(When.Star)[0] * table.MirroredVector("buoyancy", draft), Role.BodyForce));
        }
    }

    private void Declare(Section table)
    {
        string name = table["name"].Text();
        bool isWord = name.Length is > 0 and <= LongestName
            && char.IsAsciiLetter(name[0])
            && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');
        bool isTaken = draft.HasName(name) || FormulaParser.IsFunction(name)
            || Reserved.Concat(species.Select(other => other.Field.Name)).Contains(name, StringComparer.OrdinalIgnoreCase);
        if (!isWord && table["name"].Value is string)
            table["name"].Expected($"up to {LongestName} letters, digits and '_', starting with a letter, so that formulas can use it", 0);
        else if (isTaken)
            table["name"].Report($"'{name}' already has a meaning in formulas or as a key; choose another name");
        else if (isWord)
            species.Add((draft.Declare(new(name, 1, draft.Geometry) { HasArbitraryZero = true, IsConcentration = true }), table));
    }
}
