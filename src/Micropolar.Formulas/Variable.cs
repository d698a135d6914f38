namespace Micropolar.Formulas;

/// <summary>Where a formula is evaluated, which decides what it can read. Each includes the one before.</summary>
internal enum Reach { Data, Cells, Boundary }

/// <summary>An input of formulas beside position and time. Whoever evaluates them supplies its values.</summary>
internal abstract class Variable
{
    protected Variable(string name, Dependence dependence, Reach reach = Reach.Cells)
    {
        Name = name;
        Reach = reach;
        Formula = Formula.Of(this, dependence);
    }

    public string Name { get; }

    public Reach Reach { get; }

    public Formula Formula { get; }

    /// <summary>Whether it is worked out after a step, so that no equation can read it.</summary>
    public virtual bool IsForResults => false;

    /// <summary>What stands for it beyond its reach, if anything does.</summary>
    public virtual Formula? StandIn => null;

    /// <summary>Along x, y, z or, as axis 3, t.</summary>
    public virtual Formula Slope(int axis) => 0;
}
