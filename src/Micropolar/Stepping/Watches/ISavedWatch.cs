namespace Micropolar.Stepping;

/// <summary>A watch that can end a run. Checkpoints hold its evidence, so that a run in parts is judged as a whole.</summary>
internal interface ISavedWatch : IWatch
{
    /// <summary>Its name in a checkpoint.</summary>
    string Key { get; }

    /// <summary>A checkpoint that was made without this watch gives an empty list.</summary>
    double[] Memory { get; set; }
}
