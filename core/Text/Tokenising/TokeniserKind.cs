using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>The tokeniser, sentence splitter and expander of multiword tokens, as one part of a model.</summary>
/// <param name="folds">False to train with the first version of the features, as a job of release 0.1.0 does.</param>
internal sealed class TokeniserKind(bool folds = true) : ComponentKind
{
    public const string KindName = "tokeniser";

    /// <summary>A script is read letter by letter if a token ends between more than one in so many letters.</summary>
    private const int LettersPerCut = 500;
    private const string Letters = "letters";
    private const string Cuts = "cuts";
    private const string Unspaced = "unspaced-tokens";
    private const string Tokens = "tokens";
    private const string Withheld = "tokens-of-underscores";
    private const string Spaced = "forms-with-spaces";

    public override string Name => KindName;

    public override string Summary => "tokens, sentences and multiword tokens from raw text";

    public override Annotation Annotation => Annotation.None;

    public override int DefaultEpochs => 8;

    /// <summary>Whether most forms are underscores, as in a treebank whose text is licensed separately.</summary>
    public static bool LacksForms(Tally census) => 2 * census[Withheld] > census[Tokens];

    public override ISentenceProcessor CreateCensus() => new Census(folds);

    public override void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set(TokeniserModel.FeaturesKey, folds ? TokeniserModel.Features : 1);
        spec.Set(TokeniserModel.GuessesKey, census[Unspaced] == 0);
        spec.Set(TokeniserModel.SpacesKey, census[Spaced] > 0);
        spec.Set(
            TokeniserModel.ScriptsKey,
            census.Group(Cuts).Where(pair => pair.Value * LettersPerCut > census[$"{Letters}/{pair.Key}"])
                .Select(pair => pair.Key));
        Lexicon.Configure(spec, census);
        MultiwordRules.Configure(spec, census);
        if (folds)
        {
            spec.Set(TokeniserModel.ScreeningKey, 200);
            Lexicon.ConfigureCoverage(spec, census);
            LemmaSpelling.Configure(spec, census);
        }
    }

    public override Component Open(ComponentSpec spec) => new TokeniserModel(spec);

    private sealed class Census(bool folds) : ISentenceProcessor
    {
        private readonly Dictionary<ushort, long> _letters = [];
        private Tally _tally = new();
        private byte[] _folded = [];

        public void Process(Sentence sentence, IBufferWriter<byte> output)
        {
            LemmaSpelling.Count(_tally, sentence);
            Grapheme last = default;
            foreach ((int row, int words) in GoldText.Tokens(sentence))
            {
                ReadOnlySpan<byte> form = FormOf(sentence, row);
                (uint key, bool isCapitalised) = (0, false);
                for (int at = 0, size; at < form.Length; at += size)
                {
                    size = Graphemes.Read(form[at..], out Grapheme next);
                    key = Graphemes.Extend(key, next.Key);
                    isCapitalised |= at == 0 && next.Shape == Shape.Upper;
                    Count(last, next, isCut: at == 0);
                    last = next;
                }

                if (row > 0)
                {
                    string tag = Symbols.Decode(sentence.Cell(words > 1 ? row + 1 : row, Column.Upos));
                    Lexicon.Count(_tally, key, tag, isCapitalised);
                }

                if (words is > 1 and <= MultiwordRule.MostWords)
                {
                    CountMultiword(sentence, row, words);
                }

                _tally.Add(Tokens);
                _tally.Add(Withheld, sentence.Cell(row, Column.Form).ContainsAnyExcept((byte)'_') ? 0 : 1);
                bool isUnspaced = GoldText.LacksSpaceAfter(sentence, row);
                _tally.Add(Unspaced, isUnspaced ? 1 : 0);
                last = isUnspaced ? last : default;
            }
        }

        public void Summarise(Tally tally)
        {
            tally.Add(_tally.Counts);
            tally.Add(_letters.Select(pair => KeyValuePair.Create($"{Letters}/{pair.Key}", pair.Value)));
            _tally = new Tally();
            _letters.Clear();
        }

        private static string? TextOf(ReadOnlySpan<byte> form) =>
            Utf8.IsValid(form) && Encoding.UTF8.GetString(form) is { Length: > 0 } text
                && !text.EnumerateRunes().Any(Graphemes.IsSpace) ? text : null;

        private ReadOnlySpan<byte> FormOf(Sentence sentence, int row) =>
            folds ? Folding.Fold(sentence.Cell(row, Column.Form), ref _folded) : sentence.Cell(row, Column.Form);

        private void Count(Grapheme last, Grapheme next, bool isCut)
        {
            if (next.Shape == Shape.Space)
            {
                _tally.Add(Spaced);
            }
            else if ((next.Shape & Shape.Letter) != 0)
            {
                _letters[next.Script] = _letters.GetValueOrDefault(next.Script) + 1;
                if (isCut && (last.Shape & Shape.Letter) != 0)
                {
                    _tally.Add($"{Cuts}/{next.Script}");
                }
            }
        }

        private void CountMultiword(Sentence sentence, int row, int words)
        {
            string[] forms =
            [
                .. Enumerable.Range(row, sentence.RowCount - row)
                    .Where(other => sentence.KindOf(other) != RowKind.EmptyNode).Take(words + 1)
                    .Select(other => TextOf(FormOf(sentence, other))).OfType<string>(),
            ];
            if (forms.Length == words + 1)
            {
                MultiwordRules.Count(_tally, forms[0], forms[1..]);
            }
        }
    }
}
