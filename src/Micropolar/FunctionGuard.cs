using System.Runtime.ExceptionServices;
using Micropolar.Fem;
using Function = System.Func<double, double, double, double, double>;

namespace Micropolar;

/// <summary>
/// Holds back an exception from a program's function until all ranks can throw together:
/// a rank that left alone would hang the rest.
/// Meanwhile the functions give NaN, on which the solver fails in step on all ranks.
/// </summary>
internal sealed class FunctionGuard
{
    private ExceptionDispatchInfo? thrown;
    private string? description;

    public Function Guard(Function function) => (x, y, z, t) =>
    {
        try
        {
            return thrown is null ? function(x, y, z, t) : double.NaN;
        }
        catch (Exception error)
        {
            thrown = ExceptionDispatchInfo.Capture(error);
            description = $"threw {error.GetType().Name} at ({x:G6}, {y:G6}, {z:G6}), t = {t:G6}: {error.Message}";
            return double.NaN;
        }
    };

    /// <summary>Collective. A function's exception replaces the work's result, or the failure that the NaN caused.</summary>
    public T Run<T>(ICommunicator ranks, Func<T> work)
    {
        T result;
        try
        {
            result = work();
        }
        catch (Exception error) when (error is CaseException or SolveException)
        {
            ThrowIfAnyThrew(ranks);
            throw;
        }

        ThrowIfAnyThrew(ranks);
        return result;
    }

    private void ThrowIfAnyThrew(ICommunicator ranks)
    {
        if (ranks.Size == 1)
            thrown?.Throw();
        else if (ranks.First(thrown is null ? null : $"on rank {ranks.Rank}, a FieldFunction {description}") is { } message)
            throw new SolveException(message, thrown?.SourceException);
    }
}
