namespace Micropolar.Preconditioners;

/// <summary>Preconditioners roughly from the cheapest to the surest. For the flow, the first five go inside PCFIELDSPLIT.</summary>
internal enum Strength { Relaxation, Incomplete, RelaxedMultigrid, Multigrid, BlockFactorization, Factorization, Pivoted }
