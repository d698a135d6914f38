namespace Micropolar.Tests.Commands;

/// <summary>The reference cases that take a second or so. scripts/validate runs all, also on two ranks.</summary>
public class ReferenceCaseTests
{
    public static TheoryData<string> Cases => [.. ReferenceCase.In("real"), .. ReferenceCase.In("applications").Where(path => !path.Contains("quarter")), .. ReferenceCase.In("figures").Where(path => !path.Contains("stream")), .. ReferenceCase.In("hard").Where(path => path.Contains("thin"))];

    [Theory]
    [MemberData(nameof(Cases))]
    public void AgreesWithItsReference(string path) => ReferenceCase.AssertAgrees(path, ranks: 1);
}
