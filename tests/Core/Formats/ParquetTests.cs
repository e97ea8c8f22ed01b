using System.Buffers;
using System.IO.Compression;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Formats.Tables;
using Espalier.Tests.Robustness;

namespace Espalier.Tests.Formats;

/// <summary>DuckDB is the independent reader and writer.</summary>
public sealed class ParquetTests : IDisposable
{
    private const string Word = "1\tHi\thi\tINTJ\t_\t_\t0\troot\t_\t_\n\n";

    /// <summary>Its second, third and fifth sentences continue a document.</summary>
    private const string Documents = "# newdoc id = a\\tb\n# url = u1\n# sent_id = 1\n# text = Hi\n" + Word
        + "# sent_id = 2\n# text = Not hi\n" + Word + Word + "# newdoc\n# sent_id = 4\n" + Word + Word
        + "# newdoc id = c:\\dir\n# url = u2\n# url = u3\n" + Word;

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<int> SentencesInAPart => [1, 2, 1000];

    [Theory, MemberData(nameof(SentencesInAPart))]
    public void TheWordTableGivesTheConllUBack(int sentences)
    {
        string conllu = Documents + Inline.ConllU + File.ReadAllText(TestData.Sample("en_sample-dev.conllu"));
        byte[] table = TableOf(conllu, sentences);
        Assert.Equal(conllu, Read.Of(table, "a.parquet").ConllU);
        Assert.Equal(conllu, Read.Of(table, "a.parquet", stretchBytes: 500).ConllU);
    }

    [Fact]
    public async Task ConfidencesAndRanksAreAlsoColumnsOfNumbers()
    {
        string conllu = "# newdoc id = a\n# rank = 1\n# score = 0.000\n" + Word[..^3] + "A=1|Confidence=0.93\n\n"
            + "# rank = 2\n# score = -1.250\n" + Word + Word;
        using var table = new MemoryStream();
        using (Stream encoded = OutputEncoding.Parse("parquet").Wrap(table, adapts: true))
        {
            encoded.Write(Encoding.UTF8.GetBytes(conllu));
        }

        Assert.Equal(
            "1.86,2,0.0\nNULL,3,-1.25\nNULL,NULL,NULL\n",
            await Query(table.ToArray(), "select 2 * confidence, rank + 1, score from words"));
        Assert.Equal(conllu, Read.Of(table.ToArray(), "a.parquet").ConllU);
    }

    [Fact]
    public void RowGroupsAreReadApartWithTheLinesOfTheWholeTable()
    {
        using var input = CorpusInput.Open(new MemoryStream(TableOf(Documents, 2)), "a");
        var request = new ReadRequest("a", Annotation.Tree);
        using CorpusReader reader = Stretch.Open(Assert.Single(input.Cut(request, 1000, 1, 1)).Bytes, request);
        var sentence = new Sentence();

        Assert.Equal(3, input.Segments);
        Assert.True(reader.Read(sentence));
        Assert.Equal((Corpus.Parse(Documents)[2].Line, 0), (sentence.Line, sentence.Comments.Length));
    }

    [Theory, MemberData(nameof(SentencesInAPart))]
    public async Task EachWordKnowsItsDocumentHoweverTheCorpusIsCut(int sentences) => Assert.Equal(
        "a\tb,1,u1\na\tb,2,u1\na\tb,NULL,u1\nNULL,4,NULL\nNULL,NULL,NULL\nc:\\dir,NULL,u3\n",
        await Query(TableOf(Documents, sentences), "select doc_id, sent_id, url from words"));

    [Fact]
    public async Task APartFileKnowsTheDocumentThatAnEarlierOneOpened()
    {
        var encoding = OutputEncoding.Parse("parquet", ["url"]);
        PartJoiner joiner = encoding.CreateJoiner();
        Joined.Of(encoding, [Encoding.UTF8.GetBytes(Documents)], joiner);
        byte[] second = Joined.Of(encoding, [Encoding.UTF8.GetBytes(Word)], joiner);
        Assert.Equal("c:\\dir,u3\n", await Query(second, "select doc_id, url from words"));
    }

    [Fact]
    public async Task DuckDbSeesTheColumnsOfTheDesign()
    {
        byte[] table = TableOf(Inline.ConllU, 1000);
        Assert.Equal(
            "doc_id sent_id id:INTEGER form lemma upos xpos feats head:INTEGER deprel deps misc url "
            + "comments multiword_token empty_nodes",
            (await Query(table, "select column_name, column_type from (describe words)"))
                .Replace(",VARCHAR", "", StringComparison.Ordinal).Replace(',', ':').Replace('\n', ' ').Trim());
        Assert.Equal(
            """
            1,Do,do,VB,3,NULL
            2,n't,not,RB,3,NULL
            3,go,go,VB,0,SpaceAfter=No
            4,10 000,10 000,CD,3,Gloss=ten thousand
            1,#,#,NULL,0,NULL
            1,_,_,NULL,2,NULL
            2,猫,猫,NULL,0,NULL

            """,
            await Query(table, "select id, form, lemma, xpos, head, misc from words"));
        Assert.Equal("0\n", await Query(TableOf("", 1), "select count(*) from words"));
    }

    [Fact]
    public async Task AWordTableThatAQueryRewroteIsStillATreebank()
    {
        // Row groups of 2,048 rows end inside sentences.
        string conllu = string.Concat(Enumerable.Repeat(Inline.ConllU + Documents, 400));
        await Query(TableOf(conllu, 100), $"copy words to '{_folder["all"]}' (format parquet, row_group_size 2048)");
        Assert.Equal(conllu, Read.Of(File.ReadAllBytes(_folder["all"]), "all").ConllU);

        await Query(
            TableOf(Documents, 100),
            "copy (select doc_id, sent_id, id::double as ID, form, head from words where sent_id = '2') "
            + $"to '{_folder["few"]}' (format parquet)");
        Assert.Equal(
            "# newdoc id = a\\tb\n# sent_id = 2\n# text = Hi\n1\tHi\t_\t_\t_\t_\t0\t_\t_\t_\n\n",
            Read.Of(File.ReadAllBytes(_folder["few"]), "few").ConllU);
    }

    [Theory]
    [InlineData("compression snappy")]
    [InlineData("compression zstd, parquet_version v2")]
    [InlineData("compression gzip")]
    public async Task RecordsThatDuckDbWroteAreRead(string writing)
    {
        byte[] file = await Records(writing);
        var options = new InputOptions { IdField = "meta.n", KeepFields = ["day", "score"] };
        Read whole = Read.Of(file, "a.parquet", options, OnError.Skip);

        Assert.Equal("id = 1|# day = 2020-01-02|# score = 0.5|Row\"1\"é", whole.Documents[1]);
        Assert.Equal("|# day = 2020-01-03|# score = 1|Row\"2\"é", whole.Documents[2]);
        Assert.Equal(4999, whole.Documents.Length);
        Assert.Equal(3001, Assert.Single(whole.Findings).Line);
        Assert.Equal(whole.ConllU, Read.Of(file, "a.parquet", options, OnError.Skip, stretchBytes: 9000).ConllU);
        Assert.Contains(
            "no column of strings 'body'; --text-field names one of 'Text', 'unused'",
            Assert.Throws<EspalierException>(() => Read.Of(file, "a", new() { TextField = "body" })).Message);
    }

    [Fact]
    public async Task OnlyTheWantedColumnsAreRead()
    {
        byte[] file = await Records("compression uncompressed");
        string expected = Read.Of(file, "a", null, OnError.Skip).ConllU;
        string chunks = await Query(
            file,
            "select coalesce(dictionary_page_offset, data_page_offset), total_compressed_size "
            + $"from parquet_metadata('{_folder["words"]}') where path_in_schema = 'unused'");
        foreach (int[] chunk in chunks.Trim().Split('\n').Select(row => Array.ConvertAll(row.Split(','), int.Parse)))
        {
            Array.Fill(file, (byte)0xFF, chunk[0], chunk[1]);
        }

        Assert.Equal(expected, Read.Of(file, "a", null, OnError.Skip).ConllU);
        Assert.Throws<EspalierException>(() => Read.Of(file, "a", new() { TextField = "unused" }));
    }

    [Fact]
    public void ARowGroupPastTheLimitIsRefusedUnread()
    {
        var footer = new ParquetFooter([new("text", ColumnType.Text)]);
        footer.Add(int.MaxValue / 2, [(4, new ChunkSizes(1, 2, 2, 0))]);
        var file = new ArrayBufferWriter<byte>();
        file.Write("PAR1\u0015\0"u8);
        footer.WriteTo(file);
        Assert.Contains(
            "row group 1 would take more than 2 GiB",
            Assert.Throws<EspalierException>(() => Read.Of(file.WrittenSpan.ToArray(), "a")).Message);
    }

    [Fact]
    public void AColumnOfATypeThatTheLibraryLacksDoesNotHideTheOthers()
    {
        // A schema without row groups: the string "text", and two bytes "half" of the logical type FLOAT16.
        var footer = new ArrayBufferWriter<byte>();
        new ThriftWriter(footer).Begin().Int32(1, 1).List(2, ThriftWriter.StructType, 3)
            .Begin().String(4, "schema").Int32(5, 2).End()
            .Begin().Int32(1, 6).Int32(3, 1).String(4, "text").End()
            .Begin().Int32(1, 7).Int32(2, 2).Int32(3, 1).String(4, "half").Begin(10).Begin(15).End().End().End()
            .Int64(3, 0).List(4, ThriftWriter.StructType, 0).End();
        byte[] file = [.. "PAR1"u8, .. footer.WrittenSpan, (byte)footer.WrittenCount, 0, 0, 0, .. "PAR1"u8];

        using IParquetFile parquet = CodecLibrary.For("Parquet").OpenParquet(new MemoryStream(file), "a");
        Assert.Equal([new ParquetColumn("text", IsText: true)], parquet.Columns);
    }

    [Fact]
    public void AnEmptyRowGroupIsPassedOver()
    {
        var footer = new ParquetFooter([new("text", ColumnType.Text)]);
        footer.Add(0, [(0, default)]);
        var file = new ArrayBufferWriter<byte>();
        file.Write(ParquetFooter.Magic);
        footer.WriteTo(file);
        Assert.Empty(Read.Of(file.WrittenSpan.ToArray(), "a").ConllU);
    }

    [Fact]
    public void APackedTableIsReadThroughATemporaryFile()
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(TableOf(Documents, 2));
        }

        Assert.Equal(Documents, Read.Of(packed.ToArray(), "-").ConllU);
    }

    [Fact]
    public void ADamagedTableIsRefusedOrRead()
    {
        byte[] table = TableOf(Documents + Inline.ConllU, 3);
        Assert.Contains(
            "damaged or cut short", Assert.Throws<EspalierException>(() => Corpus.Read(table[..^9])).Message);
        for (int seed = 0; seed < 400; seed++)
        {
            byte[] damaged = new Random(seed).Mutate(table);
            Exception? error = Record.Exception(() => Corpus.Read(damaged, Annotation.None));
            Assert.True(error is null or EspalierException, $"seed {seed}: {error}");
        }
    }

    [Fact]
    public async Task AnyTableMayBeWritten()
    {
        var encoding = new TableEncoding(
            [new("key", ColumnType.Text), new("n", ColumnType.Int64), new("x", ColumnType.Double)]);
        byte[] many = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 70_000).Select(n => $"k{n}\t{n}\t\n")));
        byte[] table = Joined.Of(encoding, [[.. "\t5000000000\t0.5\n"u8], many]);
        Assert.Equal(
            "70000,70000,7449965000,0.5\n",
            await Query(table, "select count(key), count(*) filter (key = 'k' || n), sum(n), sum(x) from words"));
    }

    [Fact]
    public void AKeptFieldMayNotShadowAColumn() =>
        Assert.Throws<EspalierException>(() => OutputEncoding.Parse("parquet", ["ID"]));

    public void Dispose() => _folder.Dispose();

    private static byte[] TableOf(string conllu, int sentencesInAPart) => Joined.Of(
        OutputEncoding.Parse("parquet", ["url"]),
        conllu.Split("\n\n")[..^1].Chunk(sentencesInAPart)
            .Select(part => Encoding.UTF8.GetBytes(string.Join("\n\n", part) + "\n\n")));

    private Task<string> Query(byte[] table, string sql)
    {
        File.WriteAllBytes(_folder["words"], table);
        return DuckDb($"create view words as from read_parquet('{_folder["words"]}'); {sql}");
    }

    private static Task<string> DuckDb(string sql) => ExternalProgram.Run(
        "duckdb", "-no-stdin", "-list", "-separator", ",", "-nullvalue", "NULL", "-noheader", "-c", sql);

    /// <summary>Three row groups, with a null struct in row 3, a null text in row 3,001, and a list.</summary>
    private async Task<byte[]> Records(string writing)
    {
        await DuckDb($$"""
            copy (select case when n != 3000 then 'Row "' || n || '" é' end as Text,
                case when n != 2 then {'n': n} end as meta, [n] as list, date '2020-01-01' + n::int as day,
                n / 2 as score, md5(n::text) as unused from range(5000) rows(n))
            to '{{_folder["records"]}}' (format parquet, row_group_size 2048, {{writing}})
            """);
        return File.ReadAllBytes(_folder["records"]);
    }
}
