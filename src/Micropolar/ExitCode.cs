namespace Micropolar;

/// <summary>What the command ends with, and what studies and the service read from it.</summary>
internal static class ExitCode
{
    public const int Done = 0, BadInput = 2, Failed = 3, HungUp = 129, Interrupted = 130, Terminated = 143;
}
