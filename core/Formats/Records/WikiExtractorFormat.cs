using System.Net;
using System.Text;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>
/// What WikiExtractor makes of a Wikipedia dump: a line <c>&lt;doc id="7" url="..." title="..."&gt;</c>, an article's
/// text, and a line <c>&lt;/doc&gt;</c>. The attributes are the record's fields. The file as a whole is not XML.
/// </summary>
internal sealed class WikiExtractorFormat() : RecordFormat("wikiextractor", "WikiExtractor")
{
    public static CorpusFormat Instance { get; } = new WikiExtractorFormat();

    public override string Description => "WikiExtractor's output";

    private static ReadOnlySpan<byte> Opening => "<doc "u8;

    private static ReadOnlySpan<byte> Closing => "</doc>"u8;

    /// <summary>Corpus managers wrap rows of tagged words in the same element, and those have tabs.</summary>
    public override Evidence Detect(FormatSample sample) =>
        sample.Head.AsSpan(Utf8Text.SkipSpace(sample.Head)).StartsWith(Opening) && !sample.First.IsTreebank
            && !IsNamedTreebank(sample)
            ? Evidence.Records
            : Evidence.None;

    public override RecordParser CreateParser(ReadRequest request) => new Parser(request.Options);

    protected override IBlockSource OpenBlocks(Stream stream, ReadRequest request) => new Scanner(stream, request.Name);

    /// <summary>A record ends with its closing line or, if that is missing, before the next opening one.</summary>
    private sealed class Scanner(Stream stream, string name) : RecordScanner(stream, name, Limits.SentenceBytes)
    {
        protected override (int Length, bool IsRecord) Scan(ReadOnlySpan<byte> text, bool isEnd)
        {
            if (Utf8Text.SkipSpace(text) is > 0 and int space)
            {
                return (space, false);
            }

            for (int start = 0, feed; (feed = text[start..].IndexOf((byte)'\n')) >= 0; start += feed + 1)
            {
                ReadOnlySpan<byte> line = text.Slice(start, feed);
                if (line.TrimEnd(" \t\r"u8).EndsWith(Closing))
                {
                    return (start + feed + 1, true);
                }

                if (start > 0 && line.StartsWith(Opening))
                {
                    return (start, true);
                }
            }

            return (isEnd ? text.Length : 0, true);
        }
    }

    private sealed class Parser(InputOptions options) : RecordParser(options)
    {
        public override string? Read(ReadOnlySpan<byte> record, string? header)
        {
            record = record.TrimEnd(" \t\r\n"u8);
            int tagEnd = record.IndexOf("\">"u8);
            if (!record.StartsWith(Opening) || tagEnd < 0 || record[..tagEnd].Contains((byte)'\n'))
            {
                return "the text stands outside <doc ...> and </doc>";
            }

            if (!record.EndsWith(Closing))
            {
                return "the document has no </doc>";
            }

            ReadAttributes(Encoding.UTF8.GetString(record[Opening.Length..tagEnd]));
            string text = Encoding.UTF8.GetString(record[(tagEnd + 2)..^Closing.Length].Trim("\r\n"u8));
            Text = Encoding.UTF8.GetBytes(WebUtility.HtmlDecode(text.Replace("\r\n", "\n", StringComparison.Ordinal)));
            return null;
        }

        /// <summary>A title may hold bare quotes, so a value ends only where the next name begins.</summary>
        private void ReadAttributes(string attributes)
        {
            (List<string> names, List<string> values) = ([], []);
            foreach (string piece in attributes.Split("\" "))
            {
                if (piece.Split("=\"", 2) is [var name, var value] && !name.Trim().Contains(' '))
                {
                    names.Add(name.Trim());
                    values.Add(value);
                }
                else if (values.Count > 0)
                {
                    values[^1] += "\" " + piece;
                }
            }

            CountRecord();
            CountField(TextField);
            for (int field = IdField; field < Fields.Length; field++)
            {
                int found = FindColumn([.. names], Fields[field]);
                Values[field] = found < 0 ? null : WebUtility.HtmlDecode(values[found]);
                if (found >= 0)
                {
                    CountField(field);
                }
            }
        }
    }
}
