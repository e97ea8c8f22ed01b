using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Pipelines;
using Espalier.Tests.Robustness;

namespace Espalier.Tests.Formats;

/// <summary>What the readers make of an input, tokenised but not parsed.</summary>
internal sealed record Read(string ConllU, List<Finding> Findings, Tally Tally)
{
    private static readonly Lazy<Model> Model = new(() => Tiny.ModelOf(Tiny.Pipeline));

    /// <summary>For each document, its comments up to the first paragraph and then its text, without spaces.</summary>
    public string[] Documents =>
    [
        .. ConllU.Split("# newdoc")[1..].Select(document =>
            document[..document.IndexOf("# newpar", StringComparison.Ordinal)]
            .Replace("\n", "|", StringComparison.Ordinal).Trim() + string.Concat(document.Split('\n')
                .Where(line => line.StartsWith("# text = ", StringComparison.Ordinal))
                .Select(line => line[9..].Replace(" ", "", StringComparison.Ordinal)))),
    ];

    public static ITokeniser Tokeniser() => Model.Value.CreateProcessor().Tokeniser()!;

    public static Read Of(string text, string name, InputOptions? options = null, OnError onError = OnError.Stop) =>
        Of(Encoding.UTF8.GetBytes(text), name, options, onError);

    /// <param name="bytes">The file.</param>
    /// <param name="name">Its name.</param>
    /// <param name="options">The fields and the format.</param>
    /// <param name="onError">What to do at a fault.</param>
    /// <param name="stretchBytes">If not 0, the input is cut as for a job, a segment at a time.</param>
    public static Read Of(
        byte[] bytes, string name, InputOptions? options = null, OnError onError = OnError.Stop, int stretchBytes = 0)
    {
        ITokeniser tokeniser = Tokeniser();
        options ??= new();
        var request = new ReadRequest(name, Annotation.None) { Options = options, Tokeniser = () => tokeniser };
        CorpusInput Open() => CorpusInput.Open(new MemoryStream(bytes), name, options, guessed: _ => { });
        IEnumerable<Stretch> Cut(int segment)
        {
            using CorpusInput again = Open();
            return [.. again.Cut(request, stretchBytes, segment, 1)];
        }

        using CorpusInput input = Open();
        IEnumerable<CorpusReader> readers = stretchBytes == 0
            ? [input.Read(request)]
            : Enumerable.Range(0, input.Segments).SelectMany(Cut).Select(each => Stretch.Open(each.Bytes, request));
        (List<Sentence> sentences, List<Finding> findings, Tally tally) = ([], [], new());
        foreach (CorpusReader reader in readers)
        {
            (reader.OnError, reader.Report) = (onError, findings.Add);
            for (var sentence = new Sentence(); reader.Read(sentence); sentence = new Sentence())
            {
                sentences.Add(sentence);
            }

            reader.Summarise(tally);
            reader.Dispose();
        }

        MissingFields.Check(tally, request.Options);
        return new(Encoding.UTF8.GetString(Corpus.Write(sentences)), findings, tally);
    }
}
