using Xunit.Sdk;

namespace Espalier.Tests;

/// <summary>Where tests find the repository's samples and the real corpora that may lie beside it.</summary>
internal static class TestData
{
    private static readonly Lock UsersFile = new();

    public static string Repository { get; } = FindRepository();

    public static string Sample(string name) => Path.Combine(Repository, "samples", name);

    /// <summary>
    /// A path under <c>../shared</c>, or under <c>ESPALIER_TEST_SHARED</c> if that is set. Without it the test skips.
    /// A skip is an exception, so call this outside <c>Assert.All</c>, <c>Assert.Throws</c> and the like, which would
    /// turn it into a failure.
    /// </summary>
    public static string Shared(string name)
    {
        RecordUser();
        string folder = Environment.GetEnvironmentVariable("ESPALIER_TEST_SHARED") ?? "../shared";
        string path = Path.GetFullPath(Path.Combine(Repository, folder, name));
        Assert.SkipUnless(
            Path.Exists(path), $"{folder}/{name} is absent: the real corpora are not part of the repository");
        return path;
    }

    /// <summary>Tells <c>.ci/run</c> which tests to run a second time, with the corpora hidden.</summary>
    private static void RecordUser()
    {
        ITestContext context = TestContext.Current;
        ITestMethod method = context.TestMethod
            ?? throw new InvalidOperationException("Fixtures and theory data cannot skip, so they cannot use this.");
        if (Environment.GetEnvironmentVariable("ESPALIER_TEST_SHARED_USERS") is { } folder)
        {
            lock (UsersFile)
            {
                File.AppendAllLines(
                    Path.Combine(folder, typeof(TestData).Assembly.GetName().Name!),
                    [$"{context.TestClass!.TestClassName}.{method.MethodName}"]);
            }
        }
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Distributed.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run outside the repository.");
        }

        return folder.FullName;
    }
}
