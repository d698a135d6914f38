using Micropolar.Algebra;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// The pressure's mass or Laplacian, as <see cref="SchurInverse"/> inverts them. The discrete Schur complement holds the pressure on an
/// open boundary by a penalty.
/// </summary>
internal static class PressureLevel
{
    /// <summary>Of the diagonal at the open nodes.</summary>
    private const double OpenPenalty = 4;

    /// <summary>Without a recipe it needs no matrix.</summary>
    public static ILevel Create(string prefix, Operators pressure, int[] openNodes, Recipe? recipe) =>
        recipe is null ? new Unassembled(prefix, pressure, openNodes) : new Assembled(prefix, pressure, openNodes, recipe);

    private sealed class Assembled(string prefix, Operators pressure, int[] openNodes, Recipe recipe) : ILevel
    {
        private AssembledSolver? solver;

        public void Set(CellCoefficients factors)
        {
            double[] values = pressure.Pattern.NewValues();
            pressure.Assemble(factors, values);
            foreach (int node in openNodes)
                values[pressure.Pattern.Diagonals[node]] *= OpenPenalty;
            var rows = RowBuilder.Of(pressure.Pattern, values);
            if (solver is null)
                solver = new(prefix, rows, recipe);
            else
                solver.Update(rows);
        }

        public void Solve(Field load, Field change) => solver!.Apply(load.Owned, change.Owned);

        public void Dispose() => solver?.Dispose();
    }

    /// <summary>The multigrid holds the open nodes fixed, and they yield by their penalty alone.</summary>
    private sealed class Unassembled(string prefix, Operators pressure, int[] openNodes) : ILevel
    {
        private readonly CellMultigrid multigrid = new(prefix, pressure, 1, new(pressure.Space, openNodes));
        private readonly double[] yields = new double[openNodes.Length];
        private double[] penalties = [];

        public void Set(CellCoefficients factors)
        {
            multigrid.Set(factors);
            var diagonal = pressure.DiagonalOf(batch => (factors.Mass[batch.Index], factors.Stiffness[batch.Index]));
            penalties = Array.ConvertAll(openNodes, node => (OpenPenalty - 1) * diagonal.Values[node]);
        }

        public void Solve(Field load, Field change)
        {
            for (int i = 0; i < yields.Length; i++)
                yields[i] = load.Values[openNodes[i]] / penalties[i];
            multigrid.Solve(load, change);
            for (int i = 0; i < yields.Length; i++)
                change.Values[openNodes[i]] = yields[i];
        }

        public void Dispose() => multigrid.Dispose();
    }
}
