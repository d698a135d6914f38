using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;

namespace Micropolar.Petsc;

/// <summary>Options that stay in PETSc's database until disposal. One that is there already wins and is left alone.</summary>
internal sealed unsafe class OptionScope : IDisposable
{
    private readonly List<string> added = [];

    public OptionScope(string prefix, IEnumerable<KeyValuePair<string, string>> options)
    {
        foreach (var (key, value) in options)
        {
            string name = $"-{prefix}{key}";
            int exists;
            Check(Shim.mp_option_exists(name, &exists));
            if (exists != 0)
                continue;
            Check(Shim.mp_option_set(name, value));
            added.Add(name);
        }
    }

    public static bool WasUsed(string key)
    {
        int used;
        Check(Shim.mp_option_used("-" + key, &used));
        return used != 0;
    }

    public static void Clear(string key) => Check(Shim.mp_option_clear("-" + key));

    public void Dispose()
    {
        foreach (string name in added)
            Check(Shim.mp_option_clear(name));
        added.Clear();
    }
}
