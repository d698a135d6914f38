using Micropolar.Formulas;

namespace Micropolar.Cases;

/// <summary>Reads [material], in the paper's constants or in Eringen's.</summary>
internal sealed class MaterialReader(Section material)
{
    private static readonly string[] PaperKeys = ["nu", "nu_r", "c_0", "c_a", "c_d"], EringenKeys = ["mu", "kappa", "alpha", "beta", "gamma"];

    private bool IsEringen => EringenKeys.Any(key => material[key].Exists);

    public IEnumerable<(string Key, Entry Entry)> Given => PaperKeys.Concat(EringenKeys).Concat(["j", "density"]).Select(key => (key, material[key])).Where(pair => pair.Item2.Exists);

    /// <summary>Lets formulas use the keys, and in Eringen's form the constants that follow from them.</summary>
    public void Offer(Names names)
    {
        foreach (var (key, entry) in Given)
            names.Offer(key, () => entry.Formula());
        names.Offer("density", () => 1);
        if (!IsEringen)
            return;
        Formula Kinematic(string key) => material[key].Exists ? names.LookUp(key) / names.LookUp("density") : 0;
        names.Offer("nu", () => Kinematic("mu") + Kinematic("kappa") / 2);
        names.Offer("nu_r", () => Kinematic("kappa") / 2);
        names.Offer("c_0", () => Kinematic("alpha"));
        names.Offer("c_a", () => (Kinematic("gamma") - Kinematic("beta")) / 2);
        names.Offer("c_d", () => (Kinematic("gamma") + Kinematic("beta")) / 2);
    }

    public Material Read(int dimension)
    {
        double density = material["density"].Positive(1), j = material["j"].Positive();
        double? neededIn3D = dimension == 3 ? null : 0;
        return IsEringen ? ReadEringen(j, density, neededIn3D) : ReadPaper(j, density, neededIn3D);
    }

    private Material ReadPaper(double j, double density, double? neededIn3D)
    {
        Material read = new(material["nu"].Positive(), material["nu_r"].NotNegative(), j, material["c_0"].Number(neededIn3D), material["c_a"].NotNegative(), material["c_d"].NotNegative(), density);
        if (read.C1 <= 0)
            material["c_d"].Report("c_a + c_d must be above 0, or the spin does not diffuse");
        if (3 * read.C0 + 2 * read.Cd < 0)
            material["c_0"].Report($"3 c_0 + 2 c_d must be 0 or more, or the fluid makes energy; raise c_0 to {-2 * read.Cd / 3:G6} at least");
        return read;
    }

    private Material ReadEringen(double j, double density, double? neededIn3D)
    {
        foreach (var entry in PaperKeys.Select(key => material[key]).Where(entry => entry.Exists))
            entry.Report("the two sets of constants cannot be mixed; give either nu, nu_r, c_0, c_a, c_d or Eringen's mu, kappa, alpha, beta, gamma");
        double mu = material["mu"].Number(), kappa = material["kappa"].NotNegative();
        double alpha = material["alpha"].Number(neededIn3D), beta = material["beta"].Number(neededIn3D), gamma = material["gamma"].Positive();
        if (2 * mu + kappa <= 0)
            material["mu"].Report("2 mu + kappa must be above 0");
        if (Math.Abs(beta) > gamma)
            material["beta"].Report("beta must lie between -gamma and gamma, or the fluid makes energy");
        if (3 * alpha + beta + gamma < 0)
            material["alpha"].Report("3 alpha + beta + gamma must be 0 or more, or the fluid makes energy");
        return new((mu + kappa / 2) / density, kappa / (2 * density), j, alpha / density, (gamma - beta) / (2 * density), (gamma + beta) / (2 * density), density);
    }
}
