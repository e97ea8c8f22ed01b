using System.Text.Unicode;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Inputs;

/// <summary>Pins a job's inputs, and copies into its folder those that cannot be read by range.</summary>
/// <param name="folder">The job's folder.</param>
/// <param name="format">The format of all inputs, or null to detect that of each.</param>
/// <param name="cancellation">Stops a copy.</param>
internal sealed class JobInputs(JobFolder folder, CorpusFormat? format, CancellationToken cancellation)
{
    private int _copies;

    /// <summary>Whether an input may be raw text or JSON Lines, which are otherwise refused.</summary>
    public bool TakesText { get; init; }

    /// <summary>The code page that the user names, if any.</summary>
    public CodePage? CodePage { get; init; }

    /// <summary>Hears the name of an input whose code page is guessed.</summary>
    public Action<string>? Guessed { get; init; }

    /// <summary>Whether to read treebanks through for <see cref="Guessed"/>, as the job will not tell.</summary>
    public bool Scans { get; init; }

    public CorpusFile FromStore(string location)
    {
        StoredFile file = folder.Store.Pin(location);
        using var input = InputStream.Open(folder.Store.Open(file), location);
        return Describe(input, location, file);
    }

    /// <summary>Takes over a stream that only this process can read, such as a pipe.</summary>
    public CorpusFile FromStream(Stream stream, string name)
    {
        using var input = InputStream.Open(stream, name);
        return Describe(input, name, null);
    }

    private CorpusFormat FormatOf(InputStream input, string name) =>
        format ?? (TakesText ? CorpusFormats.Detect(input.Head, name) : CorpusFormats.DetectTreebank(input.Head, name));

    private CorpusFile Describe(InputStream input, string name, StoredFile? file)
    {
        CorpusFormat found = FormatOf(input, name);
        using InputStream text = input.AsUtf8(found, CodePage, Guessed, mayWait: true);
        file = text.IsPlain && file is not null ? file : Copy(text);
        if (Scans && CodePage is null && !found.IsText && !IsUtf8(file, name))
        {
            Guessed?.Invoke(name);
        }

        return new CorpusFile(name, file, found)
        {
            Columns = found.ColumnsIn(input.Head),
            Encoding = text.IsUnicode ? null : CodePage?.Name,
        };
    }

    private bool IsUtf8(StoredFile file, string name)
    {
        using var lines = new LineReader(folder.Store.Open(file), name, 0);
        while (lines.Read(out ReadOnlySpan<byte> line))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!Utf8.IsValid(line))
            {
                return false;
            }
        }

        return true;
    }

    private StoredFile Copy(InputStream input)
    {
        string location = FormattableString.Invariant($"{folder.Work}inputs/{_copies++}");
        folder.Store.Write(location, copy =>
        {
            byte[] buffer = new byte[1 << 16];
            for (int read; (read = input.Read(buffer)) > 0;)
            {
                cancellation.ThrowIfCancellationRequested();
                copy.Write(buffer, 0, read);
            }
        });
        return folder.Store.Pin(location);
    }
}
