using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Vtk;

namespace Micropolar.Results;

/// <summary>What a field file shows, at the points of this rank's cells. What does not reach the solids is zero in them.</summary>
internal sealed class VtkPicture
{
    private readonly VtkGrid grid;
    private readonly List<(string Name, int Width, CellFormulas Formulas, Region Places)> arrays = [];

    public VtkPicture(Discretization fem)
    {
        grid = new(fem.Mesh, fem.Case.Degree, fem.Ranks.Rank);
        var fluid = grid.CellRegion(fem.Fluid.Mesh);
        var everywhere = fem.Fluid == fem.Everywhere ? fluid : grid.CellRegion(fem.Mesh);
        var walls = grid.FacetRegion(fem.Fluid.Mesh.Facets);
        foreach (var quantity in fem.Case.Shown)
            Add(new(quantity.Name, fem.Case.AsShown(quantity)), quantity.IsShownInSolids ? everywhere : fluid);
        foreach (var shown in fem.Case.Pictured)
            Add(shown, shown.IsOnWalls ? walls : shown.ReachesSolids ? everywhere : fluid);
    }

    public (VtkGrid Grid, List<PointArray> Arrays) Sample(Level level) => (grid, arrays.ConvertAll(array =>
    {
        var values = grid.Average(array.Places, array.Width, batch => array.Formulas.At(batch, State.Of(level)));
        return new PointArray(array.Name, array.Width, values);
    }));

    /// <summary>VTK's vectors have three components.</summary>
    private void Add(NamedFormulas shown, Region places) =>
        arrays.Add((shown.Name, shown.Components.Length == 1 ? 1 : 3, new(shown.Components, keep: false), places));
}
