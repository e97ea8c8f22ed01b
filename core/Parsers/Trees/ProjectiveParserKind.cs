using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Trees;

/// <summary>
/// A family whose search finds only projective trees. It learns from gold trees with their crossing arcs lifted, and a
/// <see cref="Reattacher"/> learns to lower them again.
/// </summary>
internal abstract class ProjectiveParserKind : TreeParserKind
{
    protected internal sealed override void ConfigureSearch(ComponentSpec spec, Tally census)
    {
        ReattachmentModel.Configure(spec, census);
        ConfigureProjective(spec, census);
    }

    protected internal sealed override Func<Weights, ITreeSearch> OpenSearch(ComponentSpec spec, WeightLayout layout)
    {
        var model = new ReattachmentModel(spec, layout);
        Func<Weights, ITreeSearch> createSearch = OpenProjective(spec, layout);
        return weights => new Search(createSearch(weights), new Reattacher(model, weights));
    }

    protected abstract void ConfigureProjective(ComponentSpec spec, Tally census);

    /// <summary>As <see cref="OpenSearch"/>, for a search that is given only projective gold trees.</summary>
    protected abstract Func<Weights, ITreeSearch> OpenProjective(ComponentSpec spec, WeightLayout layout);

    private sealed class Search(ITreeSearch projective, Reattacher reattacher) : ITreeSearch
    {
        private readonly Lifter _lifter = new();

        public bool IsExact => projective.IsExact;

        public void Parse(WordAtoms words, Span<int> heads)
        {
            projective.Parse(words, heads);
            reattacher.Lower(words, heads);
        }

        public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
        {
            ReadOnlySpan<int> lifted = _lifter.Lift(gold);
            int mistakes = projective.Learn(words, lifted, random);
            reattacher.Learn(words, lifted, gold);
            return mistakes;
        }

        public void Summarise(Tally tally) => projective.Summarise(tally);
    }
}
