using Espalier.Formats;
using Espalier.Learning;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Scores a tokeniser on the paragraphs that held-out sentences make, by equal spans as UD does.</summary>
internal sealed class HeldOutText(TokeniserModel model, WeightTable weights)
{
    /// <summary>Bounds the memory for a treebank that marks no paragraphs.</summary>
    private const int LongestParagraph = 1 << 20;

    private readonly Tokeniser _tokeniser = new(model, weights);
    private readonly GoldText _text = new(model.GuessesSpacing);
    private readonly Sentence _sentence = new();
    private Spans _gold = new();

    public void Score(IEnumerable<Sentence> run, Span<Agreement> counts)
    {
        foreach (Sentence sentence in run)
        {
            if (GoldText.StartsParagraph(sentence) || _text.Text.Length > LongestParagraph)
            {
                ScoreParagraph(counts);
            }

            _text.Add(sentence);
            _gold.Add(sentence);
        }

        ScoreParagraph(counts);
    }

    private static void Count(ref Agreement sum, HashSet<(int, int)> gold, HashSet<(int, int)> predicted) =>
        sum = new(sum.Correct + predicted.Count(gold.Contains), sum.Gold + gold.Count, sum.Predicted + predicted.Count);

    private void ScoreParagraph(Span<Agreement> counts)
    {
        var predicted = new Spans();
        _tokeniser.Begin();
        _tokeniser.Append(_text.Text);
        _tokeniser.End();
        while (_tokeniser.Read(_sentence))
        {
            predicted.Add(_sentence);
        }

        Count(ref counts[0], _gold.Tokens, predicted.Tokens);
        Count(ref counts[1], _gold.Sentences, predicted.Sentences);
        Count(ref counts[2], _gold.Tokens, predicted.Tokens);
        Count(ref counts[2], _gold.Sentences, predicted.Sentences);
        _text.Clear();
        _gold = new Spans();
    }

    /// <summary>Offsets count the bytes that are not white space.</summary>
    private sealed class Spans
    {
        private int _length;

        public HashSet<(int, int)> Tokens { get; } = [];

        public HashSet<(int, int)> Sentences { get; } = [];

        public void Add(Sentence sentence)
        {
            int sentenceStart = _length;
            foreach ((int row, _) in GoldText.Tokens(sentence))
            {
                int start = _length;
                for (ReadOnlySpan<byte> form = sentence.Cell(row, Column.Form); !form.IsEmpty;)
                {
                    int size = Graphemes.Read(form, out Grapheme next);
                    _length += next.Shape == Shape.Space ? 0 : size;
                    form = form[size..];
                }

                Tokens.Add((start, _length));
            }

            Sentences.Add((sentenceStart, _length));
        }
    }
}
