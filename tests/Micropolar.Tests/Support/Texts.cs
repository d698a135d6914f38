namespace Micropolar.Tests.Support;

/// <summary>Case files that several tests start from.</summary>
internal static class Texts
{
    public const string Material = "[material]\nnu = 0.3\nnu_r = 0.45\nj = 0.6\nc_0 = 0.25\nc_a = 0.02\nc_d = 0.05\n";

    public static bool IsSolid(string shape) => shape is not ("triangle" or "quadrilateral");

    public static string Sides(string shape) => IsSolid(shape) ? """["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]""" : """["xmin", "xmax", "ymin", "ymax"]""";

    public static string Box(string shape, int cells) => IsSolid(shape)
        ? $"[mesh]\nshape = \"{shape}\"\nlower = [0, 0, 0]\nupper = [1, 1, 1]\ncells = [{cells}, {cells}, {cells}]\n"
        : $"[mesh]\nshape = \"{shape}\"\nlower = [0, 0]\nupper = [1, 1]\ncells = [{cells}, {cells}]\n";

    public static string Manufactured(string shape, int cells) => Box(shape, cells) + Material + $"""
        [time]
        scheme = "bdf2"
        step = 0.002
        end = 0.004
        [[boundary]]
        on = {Sides(shape)}
        velocity = "exact"
        spin = "exact"
        [exact]
        manufacture = true

        """ + (IsSolid(shape)
        ? """
        velocity = ["sin(2*y + t) * cos(z)", "sin(2*z - t) * cos(x)", "cos(2*x + t) * sin(y)"]
        pressure = "sin(2*x + y - z + t)"
        spin = ["sin(2*x + t) * y", "cos(2*y - t) * exp(z)", "x * sin(2*z + y + t)"]

        """
        : """
        velocity = ["sin(3*x + t) * sin(3*y + t)", "cos(3*x + t) * cos(3*y + t)"]
        pressure = "sin(3*(x - y) + t)"
        spin = "sin(3*x + t) * cos(2*y - t)"

        """);

    /// <summary>Many times as long as viscosity and convection need to cross a cell, so that the initial projection is forgotten.</summary>
    public static string[] RealTime => ["time.step=0.125", "time.end=1"];

    /// <summary>Exact fields that stand still, so that the steps add no error to that of the mesh.</summary>
    public static string Standing(string shape, int cells) => Manufactured(shape, cells).Replace(" t)", " 0.3)", StringComparison.Ordinal);

    /// <summary>Fields that degree 2 holds exactly, times a function of time.</summary>
    public static string[] Quadratic(string shape, string factor) => IsSolid(shape)
        ? [$"define.g={factor}", """exact.velocity=["g*(y^2 + z*x)", "g*(z^2 - x)", "g*(x*y - z^2/2)"]""", "exact.pressure=g*(x - 2*y + z)", """exact.spin=["g*x*y", "g*(y^2 - z)", "g*x*z"]"""]
        : [$"define.g={factor}", """exact.velocity=["g*(x^2 + y^2)", "g*(x - 2*x*y)"]""", "exact.pressure=g*(x - 2*y)", "exact.spin=g*(x*y - y^2)"];

    /// <summary>A lid-driven cavity with the probe "line".</summary>
    public static string Cavity(string shape = "quadrilateral", int cells = 8)
    {
        var (z, rest) = IsSolid(shape) ? (", 0.4", ", 0") : ("", "");
        return Box(shape, cells) + $"""
            [material]
            nu = 0.02
            nu_r = 0.01
            j = 0.01
            c_0 = 2e-4
            c_a = 1e-4
            c_d = 1e-4
            [time]
            scheme = "bdf2"
            step = 0.05
            end = 0.5
            [[boundary]]
            on = {Sides(shape)}
            velocity = ["16 * x^2 * (1 - x)^2 * y * {(IsSolid(shape) ? "4 * z * (1 - z) * " : "")}tanh(5*t + 1e-3)", 0{rest}]
            spin = {(IsSolid(shape) ? "[0, 0, 0]" : "0")}
            [[probe]]
            name = "line"
            points = [[0.5, 0.9{z}], [0.8, 0.7{z}], [0.3, 0.4{z}]]

            """;
    }

    /// <summary>The same with a spin that a few cells resolve, so that a run has no warning.</summary>
    public static string SmoothCavity(int cells = 4) => Cavity(cells: cells)
        .Replace("c_a = 1e-4", "c_a = 1e-1", StringComparison.Ordinal)
        .Replace("nu = 0.02", "nu = 0.2", StringComparison.Ordinal);

    /// <summary>The cavity with every equation there is.</summary>
    public static string Everything(int cells = 6) => Cavity(cells: cells).Replace("spin = 0\n", "spin = 0\ntemperature = \"x\"\n", StringComparison.Ordinal) + """
        [heat]
        diffusivity = 0.05
        buoyancy = [0, 2]
        [magnetic]
        mu_0 = 0.1
        susceptibility = 1.5
        relaxation_time = 0.1
        field = "interior"
        applied = ["cos(3*t)", "sin(3*t)"]

        """;

    /// <summary>Settings that add a solid, a species, a viscosity that reads the fields, and a measure to <see cref="Everything"/>.</summary>
    public static string[] Mixture =>
    [
        "region=[{where=\"y < 0.3\",solid=true,heat.capacity=2}]", "species=[{name=\"salt\",diffusivity=0.1,buoyancy=[0,-1]}]", "boundary.0.salt=y",
        "material.nu=0.02 * (1 + salt^2 / (1 + shear_rate^2))", "measure=[{name=\"salt\",mean=\"salt\"}]",
    ];

    public static string Example(string name) => File.ReadAllText(Folder.InProject($"examples/{name}.toml"))
        .Replace("\nfile = \"", $"\nfile = \"{Folder.InProject("examples")}/", StringComparison.Ordinal);
}
