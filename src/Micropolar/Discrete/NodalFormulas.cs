using System.Runtime.InteropServices;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>Formulas in position and time, at some nodes of a space.</summary>
internal sealed class NodalData(Space space, int[] nodes, Data data)
{
    private readonly PointFormulas formulas = new(data.Components, Array.ConvertAll(nodes, node => space.Positions[node]));

    /// <summary>Ghosts included.</summary>
    public static NodalData Everywhere(Space space, Data data) => new(space, [.. Enumerable.Range(0, space.Local)], data);

    public void Set(double time, Field field)
    {
        double[][] values = formulas.At(time);
        for (int c = 0; c < values.Length; c++)
        {
            for (int i = 0; i < nodes.Length; i++)
                field.Values[nodes[i] * field.Width + c] = values[c][i];
        }
    }
}

/// <summary>Formulas in the values of fields on one space, at all its nodes.</summary>
internal sealed class NodalFormulas(Formula[] formulas, Space space)
{
    private readonly FormulaProgram program = new(formulas);
    private readonly Scratch inputs = new(), outputs = new();

    public void Fill(Level level, Field result)
    {
        int registers = (space.Local + Wide.Count - 1) / Wide.Count;
        int padded = registers * Wide.Count;
        if (registers == 0)
            return;
        var given = inputs.Zeros(program.LateInputs.Length, registers);
        foreach (var (input, part) in program.LateInputs.Cast<FieldVariable>().Index())
        {
            var field = level[part.Quantity];
            var target = MemoryMarshal.Cast<Wide, double>(given.All)[(input * padded)..];
            for (int node = 0; node < space.Local; node++)
                target[node] = field.Values[node * field.Width + part.Component];
        }

        var found = outputs.Values(formulas.Length, registers);
        program.Evaluate(level.Time, [], found.All, [.. Enumerable.Range(0, given.Width).Select(given.AddressOf)]);
        var values = MemoryMarshal.Cast<Wide, double>(found.All);
        for (int c = 0; c < result.Width; c++)
        {
            for (int node = 0; node < space.Local; node++)
                result.Values[node * result.Width + c] = values[c * padded + node];
        }
    }
}
