namespace Micropolar.Reports;

internal static class StudyCase
{
    public static void Add(Page page, string studyFolder, string run)
    {
        string path = Path.Combine(studyFolder, run, "case-as-run.toml");
        if (!File.Exists(path))
            return;
        page.Heading("Case");
        page.Paragraph($"As it was run in the folder {run}. Each run has its own report in its folder.");
        page.Listing(File.ReadAllText(path));
    }
}
