using System.CommandLine;

namespace Micropolar.Cli.Commands;

internal sealed class CompletionCommand : Command
{
    /// <summary>The parser itself suggests; where it has nothing, the shell completes file names.</summary>
    private const string Bash = """
        _micropolar() {
            local word=${COMP_WORDS[COMP_CWORD]} line=${COMP_LINE:0:COMP_POINT} suggestion
            COMPREPLY=()
            line=${line#* }
            while read -r suggestion; do
                [[ $suggestion == "$word"* && ($word == -* || $suggestion != [-/]*) ]] && COMPREPLY+=("$suggestion")
            done < <("${COMP_WORDS[0]}" "[suggest:${#line}]" "$line" 2>/dev/null)
        }
        complete -o default -F _micropolar micropolar
        """;

    private const string Zsh = "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + Bash;

    private readonly Argument<string> shell = new Argument<string>("SHELL").AcceptOnlyFromAmong("bash", "zsh");

    public CompletionCommand() : base("completion", "Prints a script for tab completion: source <(micropolar completion bash)")
    {
        Add(shell);
        SetAction(given => Console.WriteLine(given.GetValue(shell) == "zsh" ? Zsh : Bash));
    }
}
