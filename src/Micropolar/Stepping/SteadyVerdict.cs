using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>Where nothing holds a field, an iteration may converge though there is no steady state. This tells. Collective.</summary>
internal sealed class SteadyVerdict(Stages stages, List<string> warnings)
{
    /// <summary>
    /// What enters and does not leave, as a share of what passes through: mentioned above the first, refused above the second.
    /// </summary>
    private const double NotableImbalance = 1e-5, LargeImbalance = 2e-3;

    private const string FreeFluid = "nothing keeps the fluid from moving as a whole";

    /// <summary>Of a converged round. False if the iteration must go on, since the momentum has been released.</summary>
    public bool Accepts(in Step step)
    {
        if (stages.Flow.Transport.MomentumAnchor is { } anchor && !AcceptsMomentum(anchor, step))
            return false;
        RefuseImbalance();
        RefuseRunaway();
        return true;
    }

    /// <summary>A momentum that takes a force to keep is not free: something such as buoyancy sets it, or nothing does.</summary>
    private bool AcceptsMomentum(MomentumAnchor anchor, in Step step)
    {
        double dropped = anchor.DroppedShare;
        bool isPushed = (anchor.CanForcesYield || anchor.HasOtherDrive) && anchor.HoldingShare(step) > LargeImbalance;
        bool isUnbalanced = isPushed || dropped > LargeImbalance;
        if (anchor.HasRunAway(step.Next.Velocity) || (isUnbalanced && !anchor.CanForcesYield))
        {
            throw new SolveException($"there is no steady state: {FreeFluid}, and the forces on it do not balance")
            {
                Remedy = "Balance them, or add a wall without slip, a slip_length or a drag",
            };
        }

        if (!anchor.IsHolding)
            return true;
        anchor.IsHolding = !isUnbalanced;
        if (anchor.IsHolding && dropped > NotableImbalance)
            warnings.Add($"{FreeFluid}, and the {100 * dropped:G2}% of the body force that would move it so is left out");
        return anchor.IsHolding;
    }

    private void RefuseImbalance()
    {
        foreach (var equation in stages.Balances)
        {
            if (equation.Transport.Anchor?.Imbalance() is not var (net, share) || share <= NotableImbalance)
                continue;
            string name = equation.Transport.Quantity.Name;
            string finding = $"no boundary prescribes the {name}, and its sources and fluxes leave a net "
                + $"{(net > 0 ? "gain" : "loss")} of {Math.Abs(net):G4} ({100 * share:G2}% of what passes through)";
            string remedy = $"Balance them, or prescribe the {name} on a boundary";
            if (share > LargeImbalance)
                throw new SolveException($"there is no steady state: {finding}") { Remedy = remedy };
            warnings.Add($"{finding}, which is spread over the domain");
        }
    }

    /// <summary>
    /// A field that nothing holds can grow until its sources are lost in its own size, and would then pass for converged.
    /// </summary>
    private void RefuseRunaway()
    {
        const double NotableResidual = 1e-2;
        foreach (var balance in stages.Balances.Where(balance => IsUnheld(balance.Transport)))
        {
            var equation = balance.Transport;
            var residual = balance.Reaction.Blank();
            residual.CopyFrom(balance.Reaction);
            equation.Boundary.Constraints.Slide(residual.Owned);
            double sources = equation.Operators.Density(equation.Supply);
            if (sources > 0 && equation.Operators.Density(residual) > NotableResidual * sources)
            {
                throw new SolveException(
                    $"there is no steady state: no boundary prescribes the {equation.Quantity.Name}, and its sources do not balance");
            }
        }
    }

    private static bool IsUnheld(Transport equation) =>
        !equation.Boundary.Constraints.AnyFixed && equation.Terms.All(term => term.Mass.IsZero);
}
