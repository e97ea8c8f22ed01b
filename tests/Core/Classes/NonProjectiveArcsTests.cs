using Espalier.Classes;
using Espalier.Decoders;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Classes;

public class NonProjectiveArcsTests
{
    [Fact]
    public void AnArcIsFoundExactlyWhenItSpansAWordThatItsHeadDoesNotDominate()
    {
        var arcs = new NonProjectiveArcs();
        foreach (int[] heads in AllTrees.Of(6))
        {
            arcs.Compute(heads);
            for (int word = 1; word < heads.Length; word++)
            {
                int head = heads[word];
                bool spans = Enumerable.Range(Math.Min(head, word), Math.Abs(head - word))
                    .Any(between => !HeadArray.Dominates(heads, head, between));
                Assert.Equal(spans, arcs.Contains(head, word));
            }
        }
    }
}
