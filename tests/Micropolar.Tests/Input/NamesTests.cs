using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Tests.Input;

public sealed class NamesTests
{
    [Fact]
    public void ANameThatIsRefusedGivesTheSameReasonEachTime()
    {
        var names = new Names();
        names.Offer("tawss", () => throw new FormulaException("nothing is averaged"));

        for (int use = 0; use < 2; use++)
            Assert.Equal("nothing is averaged", Assert.Throws<FormulaException>(() => names.LookUp("tawss")).Message);
    }
}
