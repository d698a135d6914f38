namespace Micropolar.Tests.Commands;

/// <summary>A checkout has a native and a portable program.</summary>
public class BuildTests : CommandTest
{
    [Fact]
    public void OneProgramGoesOnWhereTheOtherStopped()
    {
        Folder.Write("case.toml", Texts.Everything());
        var whole = Solve("whole", Set("time.end=0.2", "solver.tolerance=1e-10"));
        Solve("parts", Set("time.end=0.1", "solver.tolerance=1e-10"));
        var (_, errors) = Child.Run(Folder.Path, 0, [Child.PortableProgram, "run", "case.toml", "--out", "parts", "--resume", .. Set("time.end=0.2", "solver.tolerance=1e-10")]);
        Assert.Contains("going on from step", errors);
        Values.AssertSameProbes(whole, Folder.Json("parts/summary.json"), 1e-7);
    }

    [Fact]
    public void TheNativeProgramSaysWhereTheServiceIs() => Assert.Contains("scripts/micropolar serve", Child.Run(Folder.Path, 2, Child.Program, "serve").Errors);

    [Theory]
    [InlineData("run", "processor_features", "aot")]
    [InlineData("serve", "processor_features", "app")]
    [InlineData("run", "echo flags : of another node", "app")]
    [InlineData("run", "true", "app")]
    public void TheScriptStartsTheNativeProgramOnlyWhereItCanRun(string command, string builtFor, string expected)
    {
        string checkout = $"""
            mkdir -p scripts src interop native examples artifacts/app artifacts/aot && touch CMakeLists.txt Directory.Build.props
            cp '{Folder.InProject("scripts")}'/* scripts && root=$PWD && source scripts/setup.sh
            for kind in app aot; do printf '#!/bin/sh\necho %s\n' $kind > artifacts/$kind/Micropolar.Cli && chmod +x artifacts/$kind/Micropolar.Cli; done
            {builtFor} > artifacts/aot/processor && touch artifacts/app/built && scripts/micropolar {command}
            """;
        Assert.Equal(expected, Child.Run(Folder.Path, 0, "bash", "-c", checkout).Output.Trim());
    }
}
