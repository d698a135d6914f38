namespace Micropolar.Tests.Numerics;

public class SplitOptionTests : InProcess
{
    private static readonly string[] Short = ["time.end=0.15", "material.nu=0.1"];

    [Theory]
    [InlineData("flow_pc_type='fieldsplit'")]
    [InlineData("pc_type='fieldsplit', pc_fieldsplit_type='schur', fieldsplit_pressure_pc_type='ilu'")]
    [InlineData("flow_FieldSplit_velocity_PC_type='hypre'")]
    [InlineData("flow_fieldsplit_velocity_pc_type='gamg', flow_fieldsplit_pressure_pc_type='jacobi'")]
    [InlineData("flow_fieldsplit_velocity_ksp_type='gmres', flow_fieldsplit_velocity_ksp_rtol=0.01")]
    [InlineData("flow_fieldsplit_pressure_pc_type='lsc'")]
    [InlineData("flow_pc_fieldsplit_schur_precondition='a11', flow_pc_fieldsplit_schur_fact_type='lower'")]
    [InlineData("flow_pc_fieldsplit_schur_precondition='full', flow_fieldsplit_velocity_pc_type='lu'")]
    [InlineData("flow_pc_fieldsplit_type='additive'")]
    [InlineData("flow_pc_fieldsplit_type='multiplicative', flow_fieldsplit_pressure_pc_type='jacobi'")]
    public void TheUsualOptionsGiveTheRightAnswer(string options)
    {
        foreach (string text in new[] { Texts.Cavity(cells: 6), Texts.Cavity("hexahedron", 3) })
        {
            var summary = Solve(text, [.. Short, $"solver.petsc={{{options}}}"]);
            Assert.DoesNotContain("PETSc", summary["warnings"]!.ToJsonString());
            Assert.NotEqual("factorization", (string?)summary["preconditioners"]!["flow"]!["kind"]);
            Values.AssertSameProbes(Solve(text, [.. Short, "solver.method=direct"]), summary, 1e-5);
        }
    }

    [Fact]
    public void AProjectionSplitsOnlyItsFirstStep()
    {
        string[] projection = [.. Short, "time.splitting=projection"];
        var summary = Solve(Texts.Cavity(), [.. projection, "solver.petsc={flow_pc_type='fieldsplit'}"]);
        Assert.DoesNotContain("PETSc", summary["warnings"]!.ToJsonString());
        Values.AssertSameProbes(Solve(Texts.Cavity(), projection), summary, 1e-5);
    }
}
