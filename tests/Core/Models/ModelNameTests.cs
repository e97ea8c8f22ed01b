using Espalier.Models;

namespace Espalier.Tests.Models;

public sealed class ModelNameTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    [Theory]
    [InlineData("de", "de_gsd")]
    [InlineData("german", "de_gsd")]
    [InlineData("UD_German-HDT", "de_hdt")]
    [InlineData("Ancient Greek", "grc_proiel")]
    [InlineData("old-french", "fro_profiterole")]
    [InlineData("ja", "ja_gsd")]
    [InlineData("ru", "ru_taiga")]
    public void ANameStandsForItsDefaultTreebank(string name, string treebank) =>
        Assert.Equal(treebank, TreebankCatalogue.Called(name).First().Name);

    [Fact]
    public void NoDefaultLacksItsWordsAndNoNameIsAmbiguous()
    {
        foreach (var language in TreebankCatalogue.All.GroupBy(entry => entry.LanguageCode))
        {
            Assert.NotEqual(false, language.First().HasText);
            Assert.Equal(language, TreebankCatalogue.Called(language.Key));
        }

        Assert.Distinct(TreebankCatalogue.All.Select(entry => entry.Name));
    }

    [Fact]
    public void AFolderOffersWhatItHoldsEvenIfTheCatalogueDoesNot()
    {
        string[] files =
        [
            "UD_French-GSD/fr_gsd-ud-test.conllu", "UD_French-Sequoia/fr_sequoia-ud-train.conllu",
            "UD_Testish-Own/xx_own-ud-train.conllu", "UD_Arabic-NYUAD/ar_nyuad-ud-train.conllu",
        ];
        foreach (string file in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_folder[file])!);
            File.WriteAllText(_folder[file], "");
        }

        var source = new TreebankSource(_folder.Path);
        string Refusal(string name) => Assert.Throws<EspalierException>(() => source.Choose(name)).Message;

        Assert.Equal(["fr_sequoia", "xx_own"], [source.Choose("french").Name, source.Choose("testish").Name]);
        Assert.Contains("put UD_German-GSD there", Refusal("de"), StringComparison.Ordinal);
        Assert.Contains("did you mean 'german'?", Refusal("germna"), StringComparison.Ordinal);
        Assert.Contains("without its words", Refusal("ar"), StringComparison.Ordinal);
    }

    [Fact]
    public void ALanguageMeansItsBestAddedModelAndAPathIsNeverAName()
    {
        var models = new ModelFolder(_folder["models"]);
        File.WriteAllText(_folder["file"], "bytes");
        Assert.Contains(
            "'espalier models add de'",
            Assert.Throws<FileNotFoundException>(() => models.Resolve("de")).Message,
            StringComparison.Ordinal);

        foreach (string name in (string[])["de_pud", "de_hdt"])
        {
            models.Add(_folder["file"], new(name, "repository", "source", "fast", null, null, "test", []));
            Assert.Equal(models.PathOf(name), models.Resolve("de"));
            Assert.Equal(models.PathOf(name), models.Resolve("German"));
        }

        Assert.All(["../models/de_hdt", "de.model"], path => Assert.Equal(path, models.Resolve(path)));
        models.Remove("de_hdt");
        Assert.Equal(models.PathOf("de_pud"), models.Resolve("de"));
        Assert.Equal(2, Directory.GetFiles(models.Location).Length);
    }

    [Fact]
    public void ACardOfTheFirstVersionIsReadAndADamagedOneIsIgnored()
    {
        var models = new ModelFolder(_folder.Path);
        File.WriteAllText(_folder["a.json"], """
            {"version": 1, "name": "a", "repository": "r", "source": "s", "preset": "fast", "licence": "CC0 1.0",
             "contributors": null, "test-set": "t", "scores": {"LAS": 80.5}}
            """);
        File.WriteAllText(_folder["b.json"], "{}");

        Assert.Equal(("CC0 1.0", 80.5), (models.CardOf("a")!.Licence, models.CardOf("a")!.Scores["LAS"]));
        Assert.Null(models.CardOf("b"));
    }

    public void Dispose() => _folder.Dispose();
}
