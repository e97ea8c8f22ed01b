using System.Text;
using Espalier.Formats;
using static System.FormattableString;

namespace Espalier.Grains.Map;

/// <summary>The file of rejects: what was left out, each under a comment that gives its place and the cause.</summary>
internal static class RejectFile
{
    /// <summary>A fault of a whole file has no line.</summary>
    public static string PlaceOf(string input, Finding finding) =>
        finding.Line > 0 ? Invariant($"{input}:{finding.Line}") : input;

    public static string Describe(string input, Finding finding) =>
        $"{PlaceOf(input, finding)}: {finding.Cause}".ReplaceLineEndings(" ");

    public static void Write(Stream stream, string input, Finding finding)
    {
        string kind = finding.IsError ? "rejected" : "warning";
        stream.Write(Encoding.UTF8.GetBytes($"# {kind} = {Describe(input, finding)}\n"));
        stream.Write(finding.Text);
        stream.Write("\n"u8);
    }

    public static void Write(Stream stream, IEnumerable<(string Input, Finding Finding)> findings)
    {
        foreach ((string input, Finding finding) in findings)
        {
            Write(stream, input, finding);
        }
    }
}
