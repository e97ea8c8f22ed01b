using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Vectors;

namespace Espalier.Text.Tagging;

/// <param name="prunes">False to keep every candidate tag, as a job of release 0.1.0 does.</param>
internal sealed class TaggerKind(bool prunes = true) : ComponentKind
{
    public const string KindName = "tagger";
    public const string BeamKey = "candidate-beam";

    public override string Name => KindName;

    public override string Summary => "UPOS, XPOS and features";

    public override Annotation Annotation => Annotation.None;

    public override int DefaultEpochs => 10;

    public override int Folds => 4;

    public override IReadOnlyList<string> Resources => [WordResources.Classes];

    public override bool LearnsFromSilver => true;

    public override ISentenceProcessor CreateCensus() => new WordCensus(TagInventory.NameOf);

    public override void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set(HashedWeights.BitsKey, WordCensus.TableBits(WordCensus.Counts(census), 22));
        if (prunes)
        {
            // Silver data makes the weights larger, so the same beam would drop more right tags.
            spec.Set(BeamKey, census[TreebankCensus.SilverWords] > 0 ? 320 : 215);
        }

        Extend(spec, census);
    }

    public override void Extend(ComponentSpec spec, Tally census)
    {
        WordCount[] counts = WordCensus.Counts(census);
        LexiconBuilder.Add(spec, counts, TagInventory.Add(spec, counts), WordClass);
    }

    public override Component Open(ComponentSpec spec) => new TaggerModel(spec);

    private static string WordClass(string tag) =>
        tag.Split('\t') is var cells && cells[0] != "_" ? cells[0] : cells[1];
}

internal sealed class TaggerModel : PerceptronComponent
{
    public TaggerModel(ComponentSpec spec)
        : base(spec)
    {
        Inventory = new TagInventory(spec);
        WordClasses = WordResources.ClassesOf(spec);
        Lexicon = new Lexicon(spec, Inventory.Tags.Length);
        Table = new HashedWeights(spec, Math.Max(TagInventory.MostFactors, Inventory.Tags.Length));
        Beam = spec.Has(TaggerKind.BeamKey) ? spec.Number(TaggerKind.BeamKey, 0, 10_000) * TagScorer.Step : null;
    }

    /// <summary>
    /// A candidate is dropped if the word's own features put it this far below the best. Null to keep them all.
    /// </summary>
    public int? Beam { get; }

    public TagInventory Inventory { get; }

    public Lexicon Lexicon { get; }

    public WordClasses? WordClasses { get; }

    public HashedWeights Table { get; }

    public override Layer Layer => Layer.Tags;

    public override int WeightCount => Table.Length;

    public override IReadOnlyList<string> Metrics { get; } = ["UPOS", "XPOS", "Feats", "AllTags"];

    public override IAnnotator CreateAnnotator(WeightTable weights) => new Tagger(this, new Weights(weights));

    public override ILearner CreateLearner(Perceptron perceptron) => new Tagger(this, new Weights(perceptron));

    public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts)
    {
        for (int word = 1; word <= gold.WordCount; word++)
        {
            bool all = true;
            for (int i = 0; i < TagInventory.Columns.Length; i++)
            {
                Column column = TagInventory.Columns[i];
                bool same = gold.Word(word, column).SequenceEqual(predicted.Word(word, column));
                counts[i].Add(same);
                all &= same;
            }

            counts[^1].Add(all);
        }
    }
}
