using System.Net;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;

namespace Espalier.Tests.Dashboard;

public sealed class ShardBoardTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(ShardBoard.MaxCells + 1)]
    [InlineData(50_000)]
    public void FewCellsHoldEveryShardAndHideNoRetry(int shards)
    {
        var silo = Orleans.Runtime.SiloAddress.New(IPAddress.Loopback, 1, 1);
        var board = new ShardBoard(shards);
        board.Record(shards / 2, ShardOutcome.Lost);
        board.Assign(shards / 2, silo);
        foreach (int index in Enumerable.Range(0, shards).Where(index => index != shards / 2))
        {
            board.Record(index, ShardOutcome.Computed);
        }

        ShardCell[] cells = board.Cells(hasStopped: false);

        Assert.InRange(cells.Length, 1, ShardBoard.MaxCells);
        Assert.Equal(Enumerable.Range(0, shards), cells.SelectMany(cell => Enumerable.Range(cell.First, cell.Count)));
        Assert.Equal(shards - 1, cells.Sum(cell => cell.Done));
        ShardCell busy = Assert.Single(cells, cell => cell.State != ShardState.Done);
        Assert.Equal((ShardState.Running, silo.ToParsableString(), 1), (busy.State, busy.Silo, busy.Retries));
        Assert.DoesNotContain(board.Cells(hasStopped: true), cell => cell.State == ShardState.Running);
    }

    [Fact]
    public void ARestartedCoordinatorKeepsItsRetriesAndCountsTheShardsOfDeadSilos()
    {
        var living = Orleans.Runtime.SiloAddress.New(IPAddress.Loopback, 1, 1);
        (var earlier, var later) = (new ShardBoard(3), new ShardBoard(3));
        earlier.Record(0, ShardOutcome.Lost);
        earlier.Assign(1, Orleans.Runtime.SiloAddress.New(IPAddress.Loopback, 2, 1));
        earlier.Assign(2, living);

        later.InheritRetries(earlier, [living]);

        Assert.Equal([1, 1, 0], later.Cells(hasStopped: false).Select(cell => cell.Retries));
    }
}
