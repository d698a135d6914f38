namespace Micropolar.Results;

/// <summary>The reports reference no project, so they compile this file too. It must therefore use nothing else of ours.</summary>
internal static class WholeFile
{
    /// <summary>Ends the name of a file while it is being written.</summary>
    public const string Partial = ".partial";

    /// <summary>The file appears whole or not at all, also on a full disk.</summary>
    public static void Write(string path, Action<FileStream> write)
    {
        string partial = path + Partial;
        try
        {
            using (var file = File.Create(partial))
                write(file);
            File.Move(partial, path, overwrite: true);
        }
        catch when (File.Exists(partial))
        {
            File.Delete(partial);
            throw;
        }
    }
}
