using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Micropolar.Benchmarks;
using Perfolizer.Horology;

var job = Job.ShortRun.WithIterationTime(TimeInterval.FromMilliseconds(150)).WithToolchain(InProcessEmitToolchain.Instance);
BenchmarkRunner.Run([typeof(Kernels), typeof(CellKernels)], DefaultConfig.Instance.AddJob(job), args);
