using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text.Lemmatising;

internal sealed class LemmatiserKind : ComponentKind
{
    public const string KindName = "lemmatiser";
    public const string ScriptsKey = "scripts";

    public override string Name => KindName;

    public override string Summary => "lemmas, by edit scripts";

    public override Annotation Annotation => Annotation.None;

    public override int DefaultEpochs => 6;

    public override int Folds => 3;

    public override ISentenceProcessor CreateCensus()
    {
        var forms = new CasedForms();
        return new WordCensus((sentence, word) =>
        {
            forms.Read(sentence.Word(word, Column.Form));
            ReadOnlySpan<byte> lemma = sentence.Word(word, Column.Lemma);
            return Cells.IsUnset(lemma) ? null : EditScript.Between(forms, lemma).Name;
        });
    }

    public override void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set(HashedWeights.BitsKey, WordCensus.TableBits(WordCensus.Counts(census), 20));
        spec.Set(ScriptsKey, [EditScript.Identity.Name]);
        Extend(spec, census);
    }

    public override void Extend(ComponentSpec spec, Tally census)
    {
        WordCount[] counts = WordCensus.Counts(census);
        string[] scripts = WordCensus.Ranked(spec.List(ScriptsKey), counts.Select(word => (word.Label, word.Count)));
        spec.Set(ScriptsKey, scripts);
        LexiconBuilder.Add(spec, counts, scripts, _ => "");
    }

    public override Component Open(ComponentSpec spec) => new LemmatiserModel(spec);
}

internal sealed class LemmatiserModel : PerceptronComponent
{
    public LemmatiserModel(ComponentSpec spec)
        : base(spec)
    {
        Scripts = spec.List(LemmatiserKind.ScriptsKey) is [string first, ..] names && first == EditScript.Identity.Name
            ? Array.ConvertAll(names, EditScript.Parse)
            : throw new InvalidDataException("its first edit script changes the form");
        Lexicon = new Lexicon(spec, Scripts.Length);
        Table = new HashedWeights(spec, CasedForms.Count + Scripts.Length);
        HasLemmas = spec.List(Lexicon.FormsKey).Length > 0;
    }

    /// <summary>The first is <see cref="EditScript.Identity"/>, so some script fits every form.</summary>
    public EditScript[] Scripts { get; }

    public Lexicon Lexicon { get; }

    public HashedWeights Table { get; }

    /// <summary>Whether the training data had any. If not, the column is left alone.</summary>
    public bool HasLemmas { get; }

    public override Layer Layer => Layer.Lemmas;

    public override int WeightCount => Table.Length;

    public override IReadOnlyList<string> Metrics { get; } = ["Lemmas"];

    public override IAnnotator CreateAnnotator(WeightTable weights) => new Lemmatiser(this, new Weights(weights));

    public override ILearner CreateLearner(Perceptron perceptron) => new Lemmatiser(this, new Weights(perceptron));

    /// <summary>As in the UD scorer, anything is right where the gold lemma is not given.</summary>
    public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts)
    {
        for (int word = 1; word <= gold.WordCount; word++)
        {
            ReadOnlySpan<byte> lemma = gold.Word(word, Column.Lemma);
            counts[0].Add(Cells.IsUnset(lemma) || lemma.SequenceEqual(predicted.Word(word, Column.Lemma)));
        }
    }
}
