using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// Any formulas at the nodes of a space. Where cells disagree, as on a gradient or between regions, a node takes their mean.
/// </summary>
internal sealed class NodalMeans(Formula[] formulas, Algebra.Operators operators)
{
    private readonly CellFormulas values = new(formulas);
    private readonly Region cells = Region.Cells(
        operators.Space.Mesh, operators.Ranks.Rank, shape => Rule.At(shape, Lagrange.ForFields(shape, operators.Space.Degree).Nodes));

    /// <summary>Collective.</summary>
    public void Fill(in State state, Field result)
    {
        var (space, counts) = (operators.Space, operators.CellsAtNodes);
        result.Clear();
        foreach (var batch in cells.Batches)
        {
            var samples = values.At(batch, state);
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                var nodes = space.NodesOf(batch.Block, batch.Cells[lane]);
                for (int k = 0; k < nodes.Length * result.Width; k++)
                {
                    var (a, c) = Math.DivRem(k, result.Width);
                    if (nodes[a] < space.Owned)
                        result[nodes[a]][c] += samples.Lane(c, a, lane) / counts[nodes[a]];
                }
            }
        }

        result.UpdateGhosts();
    }
}
