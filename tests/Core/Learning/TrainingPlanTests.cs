using System.Text.Json;
using Espalier.Learning;
using Espalier.Training;

namespace Espalier.Tests.Learning;

public sealed class TrainingPlanTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(5, 5, 1)]
    [InlineData(1000, 1, 1)]
    [InlineData(997, 8, 1)]
    [InlineData(997, 3, 7)]
    public void EachEpochDealsEachSentenceOnce(int sentences, int shards, int rounds)
    {
        TrainingPlan plan = Plan(sentences, shards, rounds);
        for (int epoch = 0; epoch < 3; epoch++)
        {
            IEnumerable<int> dealt =
                from round in Enumerable.Range((epoch * rounds) + 1, rounds)
                from shard in Enumerable.Range(0, shards)
                from run in plan.Deal(0, 1, round, shard)
                from sentence in Enumerable.Range((int)run.Start, (int)(run.End - run.Start))
                select sentence;
            Assert.Equal(Enumerable.Range(0, sentences), dealt.Order());
        }
    }

    [Fact]
    public void ADealIsInReadingOrderAndChangesWithSeedAndEpoch()
    {
        TrainingPlan plan = Plan(1000, 4, 1);
        Assert.Equal(plan.Deal(0, 1, 1, 0).OrderBy(run => run.Start), plan.Deal(0, 1, 1, 0));
        Assert.NotEqual(plan.Deal(0, 1, 1, 0), plan.Deal(0, 2, 1, 0));
        Assert.NotEqual(plan.Deal(0, 1, 1, 0), plan.Deal(0, 1, 2, 0));
    }

    [Fact]
    public void APlanSurvivesBeingStored()
    {
        var spec = new ComponentSpec("kind");
        spec.Set("labels", ["root", "nsubj"]);
        TrainingPlan plan = Plan(10, 2, 1) with { Stages = [new(spec, true, false)], HeldOut = [new(3, 5)] };
        string json = JsonSerializer.Serialize(plan, TrainingJson.Default.TrainingPlan);
        Assert.Equivalent(plan, JsonSerializer.Deserialize(json, TrainingJson.Default.TrainingPlan), strict: true);
    }

    private static TrainingPlan Plan(int sentences, int shards, int rounds) =>
        new(new TrainingShape(sentences, sentences, 0, shards, 4, rounds, [new("parser", 1, [])]), [], [], []);
}
