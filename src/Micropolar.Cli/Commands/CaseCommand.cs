using System.CommandLine;

namespace Micropolar.Cli.Commands;

/// <summary>A command that takes a case file and overrides for its keys.</summary>
internal abstract class CaseCommand : Command
{
    protected CaseCommand(string name, string description) : base(name, description)
    {
        Add(Case);
        Add(Set);
        SetAction(Execute);
    }

    protected Argument<string> Case { get; } = new("CASE") { Description = "The case file" };

    protected Option<string[]> Set { get; } = new("--set")
    {
        Description = "Overrides a key, as in 'mesh.cells=[32,32]'. May be repeated",
        HelpName = "KEY=VALUE",
    };

    protected abstract int Execute(ParseResult given);
}
