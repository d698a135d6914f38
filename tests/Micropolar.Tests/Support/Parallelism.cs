// Many tests wait for a launcher or a lease, so two cores keep three busy.
[assembly: Xunit.v3.Parallelization(MaxThreads = 3)]
