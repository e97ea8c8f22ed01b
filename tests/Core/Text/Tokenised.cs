using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Text.Tokenising;
using Espalier.Training;

namespace Espalier.Tests.Text;

/// <summary>Trains and runs tokenisers, and reads their CoNLL-U as another program would.</summary>
internal static partial class Tokenised
{
    public static ModelPart Train(string treebank)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["train"], treebank);
        var options = new TrainingOptions { Parser = "tokeniser", Epochs = 3 };
        return Model.Load(LocalTrainer.Train(options, [folder["train"]], folder["train"]), "model").Parts[0];
    }

    /// <summary>
    /// A treebank from sentences whose tokens are parted by a space, or by <c>^</c> where the text has none. A
    /// multiword token is <c>token=word+word</c>, and <c>~</c> is a space inside a form.
    /// </summary>
    public static string Treebank(IEnumerable<string> sentences)
    {
        var lines = new StringBuilder();
        foreach (string sentence in sentences)
        {
            int id = 1;
            foreach (string token in sentence.Replace("^", "^ ", StringComparison.Ordinal).TrimEnd().Split(' '))
            {
                string[] forms = token.TrimEnd('^').Replace('~', ' ').Split('=', '+');
                string number = forms.Length > 1 ? $"{id}-{id + forms.Length - 2}" : $"{id++}";
                lines.Append(Row(number, forms[0], token.EndsWith('^') ? "SpaceAfter=No" : "_"));
                lines.AppendJoin("", forms.Skip(1).Select(form => Row($"{id++}", form, "_")));
            }

            lines.Append('\n');
        }

        return lines.ToString();

        static string Row(string id, string form, string misc) => $"{id}\t{form}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n";
    }

    public static string Run(Tokeniser tokeniser, string text, int piece = int.MaxValue, bool oneSentence = false)
    {
        var output = new ArrayBufferWriter<byte>();
        var sentence = new Sentence();
        tokeniser.Begin(oneSentence, rangesFrom: 0);
        for (ReadOnlySpan<byte> rest = Encoding.UTF8.GetBytes(text); !rest.IsEmpty;)
        {
            int length = Math.Min(piece, rest.Length);
            tokeniser.Append(rest[..length]);
            rest = rest[length..];
            Drain();
        }

        tokeniser.End();
        Drain();
        return new UTF8Encoding(false, throwOnInvalidBytes: true).GetString(output.WrittenSpan);

        void Drain()
        {
            while (tokeniser.Read(sentence))
            {
                SentenceWriter.Write(sentence, output);
            }
        }
    }

    public static Tokeniser By(ModelPart part) => new((TokeniserModel)part.Component, part.Weights);

    /// <summary>The words, with bars between them and a slash between sentences.</summary>
    public static string Words(ModelPart part, string text, bool oneSentence = false) => string.Join(
        " / ",
        Run(By(part), text, oneSentence: oneSentence).Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
            .Select(sentence => string.Join(
                '|', Rows(sentence).Where(row => !row[0].Contains('-')).Select(row => row[1]))));

    public static IEnumerable<string[]> Rows(string conllu) =>
        conllu.Split('\n').Where(line => line.Length > 0 && line[0] != '#').Select(line => line.Split('\t'));

    /// <summary>Rebuilds the text from the spacing attributes, and checks each token's range on the way.</summary>
    public static string Recover(string conllu)
    {
        var text = new StringBuilder();
        int characters = 0;
        foreach (string[] row in Rows(conllu).Where(row => row[9] != "_"))
        {
            Assert.Equal(10, row.Length);
            var misc = row[9].Split('|').Select(item => item.Split('=', 2))
                .ToDictionary(item => item[0], item => Escape().Replace(item[1], Unescape));
            int start = Add(misc.GetValueOrDefault("SpacesBefore", ""));
            Assert.Equal($"{start}:{Add(misc.GetValueOrDefault("SpacesInToken", row[1]))}", misc["TokenRange"]);
            Add(misc.GetValueOrDefault("SpacesAfter", misc.ContainsKey("SpaceAfter") ? "" : " "));
        }

        return text.ToString();

        int Add(string part)
        {
            text.Append(part);
            return characters += part.EnumerateRunes().Count();
        }
    }

    private static string Unescape(Match match) => match.Length == 2
        ? $"{" \t\r\n|\\"["strnp\\".IndexOf(match.Value[1], StringComparison.Ordinal)]}"
        : $"{(char)int.Parse(match.ValueSpan[2..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)}";

    [GeneratedRegex(@"\\(u....|.)")]
    private static partial Regex Escape();
}
