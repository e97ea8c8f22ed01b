using Espalier.Formats.Output;

namespace Espalier.Tests.Formats;

internal static class Joined
{
    /// <summary>The file that a job makes of these parts.</summary>
    public static byte[] Of(OutputEncoding encoding, IEnumerable<byte[]> parts, PartJoiner? joiner = null)
    {
        joiner ??= encoding.CreateJoiner();
        List<byte> file = [.. joiner.Start()];
        foreach (EncodedPart part in parts.Select(content => encoding.Encode(content)))
        {
            joiner.Add(part.Bytes.Length, part.Index);
            file.AddRange(part.Bytes.Span);
        }

        return [.. file, .. joiner.Finish()];
    }
}
