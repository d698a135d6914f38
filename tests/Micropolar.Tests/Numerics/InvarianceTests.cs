using Micropolar.Fem;
using Micropolar.Fem.Elements;

namespace Micropolar.Tests.Numerics;

/// <summary>Each model under each scheme, written down in seeded frames, against the same problem in the plain one.</summary>
public class InvarianceTests : InProcess
{
    private static readonly Point[] Probes = [new(0.5, 0.85, 0.4), new(0.8, 0.6, 0.5), new(0.25, 0.3, 0.7)];

    private static readonly string[] Models = ["stirred", "through", "heated", "magnetic", "mixed"];
    private static readonly string[] Schemes = ["bdf1", "bdf2", "projection", "adaptive", "settling", "steady"];

    public static MatrixTheoryData<string, string> Problems => new(Models, Schemes);

    [Theory]
    [MemberData(nameof(Problems))]
    public void TheFrameDoesNotMatter(string model, string scheme)
    {
        int seed = Array.IndexOf(Models, model) * Schemes.Length + Array.IndexOf(Schemes, scheme);
        Shape[] shapes = [Shape.Triangle, Shape.Quadrilateral, Shape.Tetrahedron, Shape.Triangle, Shape.Hexahedron];
        var problem = new Problem(model, scheme, shapes[seed % shapes.Length], seed % 2 == 0 ? "auto" : "fieldsplit");
        var plain = SolveIn(problem, new());
        foreach (var (name, frame) in Frames(new(seed), problem.Shape.Dimension))
        {
            var seen = SolveIn(problem, frame);
            AssertSame(problem, plain, seen, frame, name);
            if (name is not ("temperature" or "pressure"))
                continue;
            Assert.Equal(plain.One("steps"), seen.One("steps"));
            Assert.InRange(seen.All("iterations").Sum(), 0, 1.15 * plain.All("iterations").Sum() + 3);
        }

        Frame everything = Frames(new(seed), problem.Shape.Dimension)[^1].Frame;
        Write(problem, everything);
        Child.Micropolar(Folder, 0, "run", "case.toml", "--out", "ranks", "--ranks", $"{2 + seed % 2}", "--no-report");
        AssertSame(problem, plain, Folder.Json("ranks/summary.json"), everything, "ranks");
    }

    private static (string Name, Frame Frame)[] Frames(Random random, int dimension)
    {
        double Unit() => Math.Pow(10, 8 * random.NextDouble() - 5);
        double Angle() => 2 * Math.PI * random.NextDouble();
        Point Direction() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5, dimension == 3 ? random.NextDouble() - 0.5 : 0);
        Frame units = new() { Length = Unit(), Time = Unit(), Density = Unit(), Degree = Unit(), Field = Unit() };
        var angles = (Angle(), dimension == 3 ? Angle() : 0);
        return
        [
            ("temperature", new() { TemperatureZero = 1e4 * random.NextDouble() }),
            ("pressure", new() { PressureZero = 1e7 * random.NextDouble(), Gravity = 1e6 * Direction() }),
            ("origin", new() { Origin = 1e6 * Direction() }),
            ("units", units),
            ("rotation", new() { Angles = angles }),
            ("numbering", new() { Shuffle = 1 + random.Next(1000) }),
            ("everything", units with
            {
                TemperatureZero = 300 * units.Degree,
                PressureZero = 1e5 * units.Speed * units.Speed,
                Gravity = 1e4 * units.Speed / units.Time * Direction(),
                Origin = 1e3 * units.Length * Direction(),
                Angles = angles,
                Shuffle = 7,
            }),
        ];
    }

    private static void AssertSame(Problem problem, JsonNode plain, JsonNode seen, Frame frame, string what)
    {
        // Steps that adapt may fall a little differently.
        double tolerance = problem.Scheme == "adaptive" ? 1e-4 : 2e-5;
        int d = problem.Shape.Dimension;

        // Warnings name files and places. Under a vast head a flow counts as at rest, and its mesh is then not judged.
        IEnumerable<string> Kinds(JsonNode summary) => summary["warnings"]!.AsArray()
            .Select(warning => ((string)warning!).Split(": ")[^1].Split("Refine it near")[0])
            .Where(warning => frame.Gravity == default || !warning.Contains("too coarse"));
        Assert.Equal(Kinds(plain), Kinds(seen));
        double[] Turned(double[] values) => [.. values.Chunk(d).SelectMany(vector => frame.Rotate(Point.From(vector)).ToArray(d))];
        foreach (var (field, values) in plain["probes"]!["line"]!.AsObject())
        {
            double unit = field switch
            {
                "velocity" => frame.Speed,
                "pressure" => frame.Density * frame.Speed * frame.Speed,
                "spin" => 1 / frame.Time,
                "temperature" => frame.Degree,
                "salt" => 1,
                _ => frame.Field,
            };
            double[] expected = values!.All(""), found = seen.All($"probes.line.{field}");
            if (field == "temperature")
                found = [.. found.Select(value => value - frame.TemperatureZero)];
            if (field == "pressure")
                found = [.. found.Zip(Probes, (value, point) => value - problem.HeadAt(frame, point))];
            Values.AssertClose(expected.Length > Probes.Length ? Turned(expected) : expected, [.. found.Select(value => value / unit)], tolerance, $"{what}: {field}");
        }
    }

    private string Write(Problem problem, Frame frame)
    {
        Folder.Write("mesh.msh", frame.Mesh(problem.Shape, problem.Shape.Dimension == 2 ? 5 : 2));
        return File.ReadAllText(Folder.Write("case.toml", problem.TextIn(frame)));
    }

    private JsonNode SolveIn(Problem problem, Frame frame) => Solve(Write(problem, frame));

    private sealed record Problem(string Model, string Scheme, Shape Shape, string Method)
    {
        private int Dimension => Shape.Dimension;

        private bool IsOpen => Model == "through";

        /// <summary>A closed domain shows its pressure without the mean.</summary>
        public double HeadAt(Frame frame, Point plain) =>
            frame.HeadAt(Flat(plain)) - (IsOpen ? 0 : frame.HeadAt(Flat(new(0.5, 0.5, 0.5))));

        public string TextIn(Frame frame)
        {
            var (length, time, speed) = (frame.Length, frame.Time, frame.Speed);
            double viscosity = length * speed, area = length * length;
            string Vector(double unit, string x, string y, string z = "0") => frame.Vector(unit, Dimension == 2 ? [x, y] : [x, y, z]);
            string Spin(string value) => Dimension == 2 ? $"\"({value}) / {time}\"" : Vector(1 / time, "0", "0", value);
            string Temperature(string value) => $"\"{frame.TemperatureZero} + {frame.Degree} * ({value})\"";
            string Heated(string line) => Model is "heated" or "through" or "mixed" ? line : "";
            string Mixed(string line) => Model == "mixed" ? line : "";
            string ramp = Scheme is "steady" or "settling" ? "1" : "tanh(3*T)";
            string bump = $"16 * X^2 * (1 - X)^2{(Dimension == 3 ? " * 4 * Z * (1 - Z)" : "")}";
            return $$"""
                {{frame.Definitions()}}
                [mesh]
                file = "mesh.msh"
                [material]
                density = {{frame.Density}}
                nu = "{{0.1 * viscosity}}{{Mixed($" * (1 + exp(-(temperature - {frame.TemperatureZero}) / {frame.Degree}) / sqrt(1 + (shear_rate * {time})^2))")}}"
                nu_r = {{0.05 * viscosity}}
                j = {{0.1 * area}}
                c_0 = {{0.02 * viscosity * area}}
                c_a = {{0.01 * viscosity * area}}
                c_d = {{0.01 * viscosity * area}}
                [time]
                {{TimeKeys(time)}}
                [solver]
                method = "{{Method}}"
                tolerance = 1e-7
                [source]
                force = [{{string.Join(", ", frame.Gravity.ToArray(Dimension))}}]
                torque = {{Spin($"{0.1 * area / time} * X * {ramp}")}}
                {{Mixed($"drag = \"(X * Y + speed^2 / {speed * speed}) / {time}\"\nsalt = \"(X - salt^2) / {time}\"")}}
                [initial]
                {{Mixed("salt = \"1 + Y^2\"")}}
                pressure = "head"
                spin = {{Spin("X * (1 - X) * Y * (1 - Y)")}}
                {{Heated($"temperature = {Temperature("X^2 * (1 + Y^3)")}")}}
                {{Heated($"[heat]\ndiffusivity = {0.05 * viscosity}\nreference = {frame.TemperatureZero}\nbuoyancy = {Vector(speed / time / frame.Degree, "0.3", "2")}")}}
                {{(Model == "magnetic" ? Magnetic(frame, Vector(frame.Field, "1 + X", $"{ramp} - Y", "0.5")) : "")}}
                {{Mixed($"[[species]]\nname = \"salt\"\ndiffusivity = {0.1 * viscosity}\ndrift = {Vector(speed, "0", "-0.2")}\nbuoyancy = {Vector(speed / time, "0", "-1")}")}}
                {{Mixed($"[[region]]\nwhere = \"X < 0.43\"\nheat.diffusivity = {0.4 * viscosity}\nheat.capacity = 2")}}
                [[boundary]]
                on = {{Texts.Sides(Shape.Name)}}
                {{Mixed("salt = { flux = 0 }")}}
                velocity = {{Vector(speed, $"{bump} * Y * {ramp}", "0")}}
                spin = {{Spin("0")}}
                {{Heated("temperature = { flux = 0 }")}}
                [[boundary]]
                on = ["ymin"]
                velocity = {{(Model == "stirred" ? "\"slip\"" : Vector(0, "0", "0"))}}
                {{Heated($"temperature = {Temperature("X^2")}")}}
                {{(IsOpen ? $"[[boundary]]\non = [\"xmin\", \"xmax\"]\nspin = \"free\"\nvelocity = {{ backflow = true, pressure = \"head + {frame.Density * speed * speed} * (1 - X) * {ramp}\" }}" : "")}}
                [[probe]]
                name = "line"
                points = [{{string.Join(", ", Probes.Select(point => $"[{string.Join(", ", frame.Place(Flat(point)).ToArray(Dimension))}]"))}}]
                """;
        }

        private static string Magnetic(Frame frame, string applied) => $"""
            [magnetic]
            field = "interior"
            mu_0 = {0.2 * frame.Density * Math.Pow(frame.Speed / frame.Field, 2)}
            susceptibility = 1.5
            saturation = {4 * frame.Field}
            relaxation_time = {0.2 * frame.Time}
            applied = {applied}
            """;

        private Point Flat(Point point) => Dimension == 2 ? point with { Z = 0 } : point;

        private string TimeKeys(double time) => Scheme switch
        {
            "steady" => "scheme = \"steady\"",
            "settling" => $"scheme = \"bdf1\"\nstep = {2 * time}\nend = {400 * time}\nsteady_tolerance = {1e-5 / time}",
            _ => $"scheme = \"{(Scheme == "bdf1" ? "bdf1" : "bdf2")}\"\nstep = {0.05 * time}\nend = {0.4 * time}\n"
                + (Scheme == "projection" ? "splitting = \"projection\"" : Scheme == "adaptive" ? "tolerance = 2e-3" : ""),
        };
    }
}
