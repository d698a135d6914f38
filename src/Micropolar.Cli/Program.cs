using System.CommandLine;
using Micropolar;
using Micropolar.Cli;
using Micropolar.Cli.Commands;
using Micropolar.Petsc;
using Micropolar.Runs;

NativeProgram.HandOver(args);
Terminal.PreventEscapeCodes();

// What follows a lone "--" is for PETSc.
string[] own = [.. args.TakeWhile(word => word != "--")], petsc = [.. args.Skip(own.Length + 1)];
RootCommand root = new("Solves the micropolar Navier-Stokes equations. Start with: micropolar new NAME")
{
    new RunCommand(args, petsc),
    new CheckCommand(),
    new MeshCommand(),
    new ConvergeCommand(),
    new SweepCommand(),
    new NewCommand(),
    new ServeCommand(),
    new CompletionCommand(),
};
Option<bool> isSealed = new(ServeCommand.SealedFlag) { Hidden = true, Recursive = true };
root.Add(isSealed);

try
{
    if (own is ["--version"])
    {
        Console.WriteLine($"Micropolar {RunSummary.Version}, {PetscRuntime.Versions}");
        return ExitCode.Done;
    }

    var parsed = root.Parse(own.Length == 0 ? ["--help"] : own, new() { ResponseFileTokenReplacer = null });
    if (parsed.Action is not System.CommandLine.Invocation.ParseErrorAction)
    {
        PetscRuntime.IsSealed = parsed.GetValue(isSealed);
        return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    }

    var command = parsed.CommandResult.Command;
    string mistakes = string.Join(' ', parsed.Errors.Select(error => error.Message));
    string help = command == root ? "--help" : $"{command.Name} --help";
    throw new CaseException($"{mistakes} See: micropolar {help}");
}
catch (Exception error)
{
    return Terminal.Fail(error);
}
