using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>Reads [material], in the paper's coefficients or in Eringen's.</summary>
internal sealed class MaterialReader(RegionalTable material, Names names)
{
    private const string MakesEnergy = ", or the fluid makes energy";

    private static readonly string[] PaperKeys = ["nu", "nu_r", "c_0", "c_a", "c_d"];
    private static readonly string[] EringenKeys = ["mu", "kappa", "alpha", "beta", "gamma"];

    private bool IsEringen => EringenKeys.Any(key => material[key].Exists);

    public IEnumerable<(string Key, Entry Entry)> Given =>
        from key in PaperKeys.Concat(EringenKeys).Concat(["j", "density"])
        where material[key].Exists
        select (key, material[key]);

    public double Density => material["density"].Positive(1);

    /// <summary>Lets formulas use the keys, and in Eringen's form the coefficients that follow from them.</summary>
    public void Offer()
    {
        names.Offer("density", () => material["density"].Exists ? material["density"].Formula() : 1);
        foreach (var (key, _) in Given)
            names.Offer(key, () => Read(key, Bound.Finite).Untagged());
        if (!IsEringen)
            return;

        Formula Kinematic(string key) => material[key].Exists ? names.LookUp(key) / names.LookUp("density") : 0;
        names.Offer("nu", () => Kinematic("mu") + Kinematic("kappa") / 2);
        names.Offer("nu_r", () => Kinematic("kappa") / 2);
        names.Offer("c_0", () => Kinematic("alpha"));
        names.Offer("c_a", () => (Kinematic("gamma") - Kinematic("beta")) / 2);
        names.Offer("c_d", () => (Kinematic("gamma") + Kinematic("beta")) / 2);
    }

    public Material Read(bool hasThreeSpins)
    {
        var j = Read("j", Bound.Positive);
        if (j.DependsOn(Dependence.State))
            material["j"].Report("j may depend on the position and the time, but reads no fields");
        foreach (var entry in (IsEringen ? PaperKeys : EringenKeys).SelectMany(material.Given))
        {
            entry.Report("the two sets of constants cannot be mixed; "
                + "give either nu, nu_r, c_0, c_a, c_d or Eringen's mu, kappa, alpha, beta, gamma");
        }

        double? neededIn3D = hasThreeSpins ? null : 0;
        return IsEringen ? ReadEringen(j, neededIn3D) : ReadPaper(j, neededIn3D);
    }

    /// <summary>In a region's own formula for a key, that key's name is the top level's value.</summary>
    private Formula Read(string key, Bound bound, double? fallback = null)
    {
        Formula LookUp(string name) =>
            name == key && material[key].Exists ? material[key].Formula(Reach.Cells) : names.LookUp(name);
        return material.Scalar(key, bound, fallback, lookUp: LookUp);
    }

    private Material ReadPaper(Formula j, double? neededIn3D)
    {
        var c0 = Read("c_0", Bound.Finite, neededIn3D);
        var ca = Read("c_a", Bound.NotNegative);
        var cd = Read("c_d", Bound.NotNegative);
        string raise = cd.IsConstant ? $"; raise c_0 to {-2 * cd.Value / 3:G6} at least" : "";
        return new(Read("nu", Bound.Positive), Read("nu_r", Bound.NotNegative), j, c0, ca, cd)
        {
            Demands =
            [
                Demand("c_d", "c_a + c_d", ca + cd, Bound.Positive, ", or the spin does not diffuse"),
                Demand("c_0", "3 c_0 + 2 c_d", 3 * c0 + 2 * cd, Bound.NotNegative, MakesEnergy + raise),
            ],
        };
    }

    private Material ReadEringen(Formula j, double? neededIn3D)
    {
        var mu = Read("mu", Bound.Finite);
        var kappa = Read("kappa", Bound.NotNegative);
        var alpha = Read("alpha", Bound.Finite, neededIn3D);
        var beta = Read("beta", Bound.Finite, neededIn3D);
        var gamma = Read("gamma", Bound.Positive);
        double density = Density;
        return new(
            Nu: (mu + kappa / 2) / density,
            NuR: kappa / (2 * density),
            J: j,
            C0: alpha / density,
            Ca: (gamma - beta) / (2 * density),
            Cd: (gamma + beta) / (2 * density))
        {
            Demands =
            [
                Demand("mu", "2 mu + kappa", 2 * mu + kappa, Bound.Positive, ""),
                Demand("beta", "gamma - |beta|", gamma - Formula.Apply(Operation.Abs, beta), Bound.NotNegative, MakesEnergy),
                Demand("alpha", "3 alpha + beta + gamma", 3 * alpha + beta + gamma, Bound.NotNegative, MakesEnergy),
            ],
        };
    }

    private Formula Demand(string key, string subject, Formula combination, Bound bound, string reason)
    {
        if (combination.IsConstant && (combination.Value < 0 || (combination.Value == 0 && bound == Bound.Positive)))
            material[key].Report($"{subject} must be {(bound == Bound.Positive ? "above 0" : "0 or more")}{reason}");
        return combination.Tagged(new Coefficient(material[key].Origin, bound, subject));
    }
}
