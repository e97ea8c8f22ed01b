using Espalier.Silo.Cluster;

namespace Espalier.Tests;

public sealed class MembershipLoadTests
{
    /// <summary>Each silo reads a row for each silo. A table partition is good for 2,000 rows a second.</summary>
    [Theory]
    [InlineData(2, 3)]
    [InlineData(100, 50)]
    [InlineData(1000, 5000)]
    public void TheTableIsReadLessOftenAsTheClusterGrows(int silos, int seconds)
    {
        TimeSpan period = MembershipRefresher.PeriodFor(silos);
        Assert.Equal(seconds, period.TotalSeconds);
        Assert.InRange(silos * silos / period.TotalSeconds, 0, 200);
    }
}
