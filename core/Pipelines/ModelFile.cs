using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using Espalier.Formats.Streams;
using Espalier.Grammar;
using Espalier.Learning;
using Espalier.Text.Typography;

namespace Espalier.Pipelines;

/// <summary>The model file: data only, versioned and checksummed. Its layout is in <c>docs/training.md</c>.</summary>
internal static class ModelFile
{
    /// <summary>Version 2 adds resources, and keys in specs that version 1 does not know.</summary>
    public const int Version = 2;

    private const int VersionAt = 8;
    private const int LengthAt = VersionAt + sizeof(int);
    private const int ChecksumAt = LengthAt + sizeof(long);
    private const int HeaderLength = ChecksumAt + sizeof(ulong);

    /// <summary>How much is read of a file that is not a model, so that the error can say what it is.</summary>
    private const int DetectionBytes = 4096;

    private static ReadOnlySpan<byte> Magic => "ESPALIER"u8;

    public static byte[] Write(Model model)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);

        // Only what release 0.1.0 trained, or began to train, does not fold, and that keeps its bytes.
        bool isFirstVersion = !model.Training.Has(FoldedForms.VersionKey)
            && model.Parts.All(part => part.Component.Spec.Resources.Count == 0);
        int version = isFirstVersion ? 1 : Version;
        writer.Write(new byte[HeaderLength]);
        WriteSpec(writer, model.Training, version);
        writer.Write(model.Parts.Count);
        foreach (ModelPart part in model.Parts)
        {
            var parameters = new ArrayBufferWriter<byte>();
            part.Parameters.Write(parameters);
            WriteSpec(writer, part.Component.Spec, version);
            writer.Write(parameters.WrittenCount);
            writer.Write(parameters.WrittenSpan);
        }

        byte[] bytes = stream.Length <= Limits.ModelBytes
            ? stream.ToArray()
            : throw new EspalierException($"the model would have more than the limit of {Limits.ModelBytes} bytes");
        Seal(bytes, version);
        return bytes;
    }

    /// <summary>Fills in the header for the body that follows it.</summary>
    public static void Seal(Span<byte> bytes, int version = 1)
    {
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[VersionAt..], version);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[LengthAt..], bytes.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[ChecksumAt..], XxHash3.HashToUInt64(bytes[HeaderLength..]));
    }

    /// <summary>
    /// Takes a model's bytes from a stream, but no more than its header announces and one byte to show a surplus. What
    /// is not a model is thus refused early, and memory follows what has arrived, not what was announced.
    /// </summary>
    public static byte[] ReadBytes(Stream stream, string name)
    {
        byte[] bytes = new byte[HeaderLength];
        int count = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        bool isOurs = count == HeaderLength && bytes.AsSpan().StartsWith(Magic)
            && BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(VersionAt)) <= Version;
        long length = isOurs ? BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(LengthAt)) : DetectionBytes;
        if (length > Limits.ModelBytes)
        {
            throw new EspalierException(
                $"{name}: the model is damaged: it claims {length} bytes, and the limit is {Limits.ModelBytes}");
        }

        while (count == bytes.Length && count < length)
        {
            bytes = Enlarged(bytes, (int)Math.Min(length, Math.Max(1 << 17, 256L * count)));
            count += stream.ReadAtLeast(bytes.AsSpan(count), bytes.Length - count, throwOnEndOfStream: false);
        }

        return count < bytes.Length ? bytes[..count]
            : isOurs && stream.ReadByte() is >= 0 and int surplus ? [.. bytes, (byte)surplus]
            : bytes;
    }

    public static Model Read(byte[] bytes, string name) => Read(bytes, name, ParserRegistry.Find);

    public static Model Read(byte[] bytes, string name, Func<string, ComponentKind?> findKind)
    {
        if (HeaderFault(bytes) is { } fault)
        {
            throw new EspalierException($"{name}: {fault}");
        }

        try
        {
            using var reader = new BinaryReader(new MemoryStream(bytes) { Position = HeaderLength });
            ComponentSpec training = ReadSpec(reader, bytes);
            var parts = new ModelPart[ReadCount(reader)];
            for (int i = 0; i < parts.Length; i++)
            {
                parts[i] = ReadPart(reader, bytes, name, findKind);
            }

            return reader.BaseStream.Position == bytes.Length && parts.Length > 0
                ? new Model(training, parts)
                : throw new InvalidDataException("its parts do not fill it");
        }
        catch (Exception error) when (error is InvalidDataException or IOException or FormatException)
        {
            string cause = error is InvalidDataException ? error.Message : "its parts do not fit in it";
            throw new EspalierException($"{name}: the model is damaged: {cause}", error);
        }
    }

    /// <summary>With small pages, the faults of filling this buffer take a sixth of a one-sentence parse.</summary>
    private static unsafe byte[] Enlarged(byte[] bytes, int length)
    {
        byte[] larger = GC.AllocateUninitializedArray<byte>(length);
        fixed (byte* start = larger)
        {
            HugePages.Advise(start, length);
        }

        bytes.CopyTo(larger, 0);
        return larger;
    }

    private static string? HeaderFault(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty || !Magic.StartsWith(bytes[..Math.Min(bytes.Length, Magic.Length)]))
        {
            return $"this is not an Espalier model{WhatElse(bytes)}; make one with 'espalier train'";
        }

        if (bytes.Length < HeaderLength)
        {
            return "the model is cut short";
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(bytes[VersionAt..]);
        long length = BinaryPrimitives.ReadInt64LittleEndian(bytes[LengthAt..]);
        ulong checksum = BinaryPrimitives.ReadUInt64LittleEndian(bytes[ChecksumAt..]);
        return version > Version ? $"the model is too new: its format is {version}, and this program reads {Version}"
            : bytes.Length < length ? $"the model is cut short: it has {bytes.Length} of {length} bytes"
            : version < 1 || bytes.Length > length || checksum != XxHash3.HashToUInt64(bytes[HeaderLength..])
                ? "the model is damaged: its checksum does not match"
            : null;
    }

    private static string WhatElse(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> head = bytes[..Math.Min(bytes.Length, DetectionBytes)];
        string? kind = head.IsEmpty ? "an empty file"
            : GrammarFile.Opens(head) ? "a grammar"
            : FileKinds.Binary(head) ?? (FileKinds.FindTreebankRow(head) >= 0 ? "a corpus" : null);
        return kind is null ? "" : $" but {kind}";
    }

    private static ModelPart ReadPart(
        BinaryReader reader, byte[] bytes, string name, Func<string, ComponentKind?> findKind)
    {
        ComponentSpec spec = ReadSpec(reader, bytes);
        ComponentKind kind = findKind(spec.Kind)
            ?? throw new EspalierException($"{name}: the model is too new: this program has no '{spec.Kind}'");
        Component component = kind.Open(spec);
        int length = ReadCount(reader);

        IParameters parameters = component.ReadParameters(bytes.AsSpan((int)reader.BaseStream.Position, length));
        reader.BaseStream.Position += length;
        return new ModelPart(component, parameters);
    }

    private static void WriteSpec(BinaryWriter writer, ComponentSpec spec, int version)
    {
        writer.Write(spec.Kind);
        writer.Write(spec.Values.Count);
        foreach ((string key, string[] list) in spec.Values.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            writer.Write(key);
            writer.Write(list.Length);
            Array.ForEach(list, writer.Write);
        }

        if (version > 1)
        {
            writer.Write(spec.Resources.Count);
            foreach ((string name, byte[] resource) in spec.Resources.OrderBy(pair => pair.Key, StringComparer.Ordinal))
            {
                writer.Write(name);
                writer.Write(resource.Length);
                writer.Write(resource);
            }
        }
    }

    private static ComponentSpec ReadSpec(BinaryReader reader, byte[] bytes)
    {
        var spec = new ComponentSpec(reader.ReadString());
        for (int keys = ReadCount(reader); keys > 0; keys--)
        {
            string key = reader.ReadString();
            string[] list = spec.Values[key] = new string[ReadCount(reader)];
            for (int i = 0; i < list.Length; i++)
            {
                list[i] = reader.ReadString();
            }
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(VersionAt));
        for (int resources = version > 1 ? ReadCount(reader) : 0; resources > 0; resources--)
        {
            spec.Resources[reader.ReadString()] = reader.ReadBytes(ReadCount(reader));
        }

        return spec;
    }

    /// <summary>A count of things that take at least a byte each.</summary>
    private static int ReadCount(BinaryReader reader)
    {
        int count = reader.ReadInt32();
        return count >= 0 && count <= reader.BaseStream.Length - reader.BaseStream.Position
            ? count
            : throw new EndOfStreamException();
    }
}
