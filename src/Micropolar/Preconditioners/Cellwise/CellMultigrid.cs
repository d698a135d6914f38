using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>An approximate inverse of mass and stiffness with each cell's own factors, from a load to a field. Collective.</summary>
internal interface ILevel : IDisposable
{
    void Set(CellCoefficients factors);

    /// <summary>Reads the owned nodes of the load, and may use it up. Fills those of the change.</summary>
    void Solve(Field load, Field change);
}

/// <summary>A correction from half the degree, if diffusion reaches across a cell, and then the <see cref="CellSmoother"/>.</summary>
internal sealed class CellMultigrid(string prefix, Operators operators, int width, Constraints constraints) : Owner, ILevel
{
    /// <summary>Of stiffness / (mass · cell size²), below which the smoother needs no help.</summary>
    private const double Reach = 0.03;

    private readonly CellSmoother smoother = new(operators);
    private readonly CellProducts products = new();
    private CellCoefficients factors = new([], []);
    private Below? below;
    private bool isDiffusive;

    public void Set(CellCoefficients given)
    {
        factors = given;
        smoother.Set(given);
        isDiffusive = operators.Ranks.Any(operators.ProductCells!.OwnBatches.Any(Diffuses));
        if (isDiffusive)
            (below ??= Descend()).Level.Set(given);
    }

    public void Solve(Field load, Field change)
    {
        constraints.Remove(load);
        if (isDiffusive)
            CorrectFromBelow(below!, load, change);
        else
            change.Owned.Clear();
        load.UpdateRim();
        smoother.Add(load, change);
        constraints.Remove(change);
    }

    private bool Diffuses(Batch batch)
    {
        var volumes = batch.Weights.Aggregate((a, b) => a + b);
        Wide mass = factors.Mass[batch.Index], stiffness = factors.Stiffness[batch.Index];
        return Enumerable.Range(0, batch.Lanes).Any(lane =>
            stiffness[lane] > Reach * mass[lane] * Math.Pow(volumes[lane], 2.0 / batch.Dimension));
    }

    private Below Descend()
    {
        var coarse = operators.Coarser;
        var held = constraints.On(coarse.Space);
        var level = Own<ILevel>(
            coarse.IsMatrixFree ? new CellMultigrid(prefix, coarse, width, held) : new LinearLevel(prefix, coarse, width, held));
        double[] shares = [.. operators.CellsAtNodes.SelectMany(count => Enumerable.Repeat(1.0 / count, width))];
        return new(
            level, new(coarse.Space, operators.Space, operators.ProductCells!), shares, new(coarse.Space, width), new(coarse.Space, width));
    }

    /// <summary>Leaves in the load what the correction does not explain.</summary>
    private void CorrectFromBelow(Below coarse, Field load, Field change)
    {
        Arrays.Multiply(change.Owned, load.Owned, coarse.Shares);
        change.UpdateRim();
        coarse.Transfer.Restrict(change, coarse.Load);
        coarse.Level.Solve(coarse.Load, coarse.Change);
        coarse.Change.UpdateRim();
        coarse.Transfer.ApplyOnOwnCells(coarse.Change, change);

        load.ClearRim();
        foreach (var batch in operators.ProductCells!.OwnBatches)
            products.Add(batch, -factors.Mass[batch.Index], -factors.Stiffness[batch.Index], change, load);
        load.SumRim();
        constraints.Remove(load);
    }

    /// <summary>The shares are one over the cells at each owned unknown.</summary>
    private sealed record Below(ILevel Level, Transfer Transfer, double[] Shares, Field Load, Field Change);
}
