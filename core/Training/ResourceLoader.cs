using System.Buffers;
using System.Globalization;
using Espalier.Features;
using Espalier.Formats.Streams;
using Espalier.Learning;
using Espalier.Learning.Vectors;

namespace Espalier.Training;

/// <summary>Turns a job's word vectors into the resources that components can ask for.</summary>
internal static class ResourceLoader
{
    /// <summary>A spec with the resources, and with values that say where they came from, for <c>info</c>.</summary>
    /// <exception cref="EspalierException">The user's file is not one of word vectors.</exception>
    public static ComponentSpec Load(TrainingSetup setup, ITrainingStore store)
    {
        var spec = new ComponentSpec("training");
        if (setup.Vectors is not { } input)
        {
            return spec;
        }

        using Stream stream = store.OpenInput(setup.Inputs.Length + (setup.From is null ? 0 : 1), 0);
        (WordVectors vectors, bool hasMore) =
            input.RawWords is null ? ReadText(stream, input.Name) : ReadCounted(stream);
        string origin = input.RawWords is not null ? "counted in the raw text"
            : hasMore ? "the first of a longer file"
            : "from a file";
        spec.Set("vectors", string.Create(
            CultureInfo.InvariantCulture, $"{vectors.Count} words in {vectors.Dimensions} dimensions, {origin}"));
        if (input.RawWords is { } words)
        {
            spec.Set("raw-words", words);
        }

        spec.Resources[WordResources.Vectors] = Bytes(vectors.Write);
        spec.Resources[WordResources.Classes] = Bytes(WordClasses.Cluster(vectors, setup.Options.Seed).Write);
        return spec;
    }

    private static (WordVectors, bool) ReadText(Stream stream, string name)
    {
        using var text = InputStream.Open(stream, name);
        return VectorFile.Read(text, name, new WordKeys().Of);
    }

    private static (WordVectors, bool) ReadCounted(Stream stream)
    {
        using var bytes = new MemoryStream();
        stream.CopyTo(bytes);
        return (WordVectors.Read(bytes.ToArray()), false);
    }

    private static byte[] Bytes(Action<IBufferWriter<byte>> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        write(bytes);
        return bytes.WrittenSpan.ToArray();
    }
}
