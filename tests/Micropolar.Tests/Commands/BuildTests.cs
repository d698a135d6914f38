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
        string[] resume = ["run", "case.toml", "--out", "parts", "--resume", .. Set("time.end=0.2", "solver.tolerance=1e-10")];
        var (_, errors) = Child.Run(Folder.Path, 0, ["env", "MICROPOLAR_PORTABLE=1", Child.PortableProgram, .. resume]);
        Assert.Contains("going on from step", errors);
        Values.AssertSameProbes(whole, Folder.Json("parts/summary.json"), 1e-7);
    }

    [Fact]
    public void ThePortableProgramHandsOverToTheBestThatCanRunHere()
    {
        string installation = $"""
            mkdir temporary && cp -r '{Path.GetDirectoryName(Child.PortableProgram)}/.' app && rm -f app/native-*
            for kind in any here other; do printf '#!/bin/sh\necho %s "$1" $GLIBC_TUNABLES\n' $kind > app/native-$kind; done
            grep -m 1 -E '^(flags|Features)' /proc/cpuinfo > app/native-here.processor
            echo > app/native-any.processor && sed 's/$/ unheard_of/' app/native-here.processor > app/native-other.processor
            TMPDIR=$PWD/temporary app/Micropolar.Cli 'två ord' && ls temporary
            """;
        Assert.Matches(@"^here två ord glibc\.malloc\S+\n$", Child.Run(Folder.Path, 0, "bash", "-c", installation).Output);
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
