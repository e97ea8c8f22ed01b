using System.Text;
using Espalier.Conversion;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;

namespace Espalier.Tests.Formats;

/// <summary>The output of a conversion, and its losses with a semicolon between them.</summary>
internal sealed record Converted(string Output, string Lost)
{
    public static Converted From(string text, string target, string? format = null) =>
        From(text, new ConversionOptions(CorpusFormats.Parse(target)), format);

    public static Converted From(string text, ConversionOptions options, string? format = null)
    {
        using var output = new MemoryStream();
        using var input = InputStream.Open(new MemoryStream(Encoding.UTF8.GetBytes(text)), "in");
        var losses = new Losses();
        var converter = new Converter(options, output, losses);
        converter.Add(input, "in", format is null ? null : CorpusFormats.Parse(format));
        converter.Finish();
        return new(Encoding.UTF8.GetString(output.ToArray()), string.Join("; ", losses.Lines));
    }
}
