namespace Micropolar.Fem.Vtk;

/// <summary>The points and cells of one file.</summary>
internal class VtkGeometry
{
    public List<Point> Points { get; } = [];

    public List<int> Connectivity { get; } = [];

    public List<int> Offsets { get; } = [];

    public List<byte> Types { get; } = [];

    /// <summary>Of each cell.</summary>
    public List<int> Regions { get; } = [];

    public virtual bool HasRegions => false;
}
