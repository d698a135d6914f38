using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// Formulas at the owned nodes of some patches. Derivatives jump between cells, so a node takes the mean over its facets.
/// </summary>
internal sealed class FacetMeans
{
    private readonly List<(Batch Batch, CellFormulas Formulas, (int Node, int Point, int Lane)[] Visits)> pieces;
    private readonly Dictionary<int, int> counts;

    public FacetMeans(Domain domain, (int[] Patches, Formula[] Values)[] parts)
    {
        pieces = [..
            from part in parts
            let wall = new FacetNodes(domain.Operators.Space, domain.FacetsOf(part.Patches))
            let formulas = new CellFormulas(part.Values)
            from batch in wall.Region.Batches
            select (batch, formulas, wall.Visits[batch.Index])];
        counts = pieces.SelectMany(piece => piece.Visits).CountBy(visit => visit.Node).ToDictionary();
    }

    public void AddTo(Field field, in State state, double factor = 1)
    {
        foreach (var (batch, formulas, visits) in pieces)
        {
            var samples = formulas.At(batch, state);
            foreach (var (node, q, lane) in visits)
            {
                for (int c = 0; c < field.Width; c++)
                    field[node][c] += factor * samples.Lane(c, q, lane) / counts[node];
            }
        }
    }
}
