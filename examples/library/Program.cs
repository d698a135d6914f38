using Micropolar;

// CaseDefinition.Load("case.toml") starts from a file instead.
var cavity = new CaseDefinition()
    .Set("mesh", new { shape = "quadrilateral", lower = new[] { 0, 0 }, upper = new[] { 1, 1 }, cells = new[] { 16, 16 } })
    .Set("material", new { nu = 0.01, nu_r = 0.005, j = 0.01, c_a = 1e-4, c_d = 1e-4 })
    .Set("time", new { scheme = "bdf2", step = 0.05, end = 2 });
using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));

for (int speed = 1; speed <= 2; speed++)
{
    FieldFunction lid = (x, y, z, t) => speed * 16 * Math.Pow(x * (1 - x), 2) * y * Math.Tanh(5 * t);
    cavity.Set("boundary", new[] { new { on = new[] { "xmin", "xmax", "ymin", "ymax" }, velocity = new object[] { lid, 0 }, spin = 0 } });

    using var simulation = new Simulation(cavity);
    while (!simulation.IsFinished)
        simulation.Step(patience.Token);
    Console.WriteLine($"lid {speed}, t = {simulation.Time}: u = {simulation.Read("velocity", 0.5, 0.9)[0]:F4}, w = {simulation.Read("spin", 0.5, 0.9)[0]:F4}");
}
