using System.Text.Json;

namespace Espalier.Models;

/// <summary>The models that have names. Each is a file <c>NAME.model</c>, with its card in <c>NAME.json</c>.</summary>
internal sealed class ModelFolder(string path)
{
    public const string Variable = "ESPALIER_MODELS";

    private const string Extension = ".model";

    public static ModelFolder OfUser => new(
        Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named ? named : Path.Join(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
            "espalier",
            "models"));

    public string Location => path;

    public string PathOf(string name) => Path.Join(path, name + Extension);

    public string[] Names() => Directory.Exists(path)
        ? [.. Directory.GetFiles(path, "*" + Extension).Select(Path.GetFileNameWithoutExtension).OfType<string>()
            .Order(StringComparer.Ordinal)]
        : [];

    /// <summary>The models that a name stands for, in the catalogue's order of preference.</summary>
    public string[] Called(string name)
    {
        string[] names = IsName(name) ? Names() : [];
        if (names.Contains(name))
        {
            return [name];
        }

        // The usual case, one model for a language's code, is answered without reading the catalogue.
        string[] ofCode = Array.FindAll(names, each => each.StartsWith(name + "_", StringComparison.Ordinal));
        return ofCode.Length == 1 || names.Length == 0
            ? ofCode
            : [.. names.Where(each => EntryOf(each).IsCalled(name)).OrderBy(TreebankCatalogue.RankOf)];
    }

    /// <summary>The file of the model that a name stands for, or null.</summary>
    public string? Find(string name) => Called(name) is [string best, ..] ? PathOf(best) : null;

    /// <summary>A file that exists wins over a model of the same name. Any other path is returned as it is.</summary>
    /// <exception cref="FileNotFoundException">It names a language or treebank that has no model yet.</exception>
    public string Resolve(string pathOrName)
    {
        if (string.IsNullOrEmpty(pathOrName) || File.Exists(pathOrName) || !IsName(pathOrName))
        {
            return pathOrName;
        }

        string word = pathOrName.Contains(' ') ? $"\"{pathOrName}\"" : pathOrName;
        return Find(pathOrName) ?? (TreebankCatalogue.Called(pathOrName).Any()
            ? throw new FileNotFoundException(
                $"{pathOrName}: no such file, and no model of this name has been added; get it with "
                + $"'espalier models add {word}'",
                pathOrName)
            : pathOrName);
    }

    public CatalogueEntry EntryOf(string name) => TreebankCatalogue.All.FirstOrDefault(entry => entry.Name == name)
        ?? new(name, CardOf(name)?.Repository ?? name);

    /// <summary>Null for a model without a readable card, such as one that the user copied here.</summary>
    public ModelCard? CardOf(string name)
    {
        try
        {
            return JsonSerializer.Deserialize(File.ReadAllBytes(CardPath(name)), ModelCardJson.Default.ModelCard);
        }
        catch (Exception error) when (error is JsonException or FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>
    /// Copies a model in. It appears whole, and after a crash it has its own card or none, never its predecessor's.
    /// </summary>
    public void Add(string modelFile, ModelCard card)
    {
        Directory.CreateDirectory(path);
        string staged = Path.Join(path, $".{Guid.NewGuid():N}.tmp");
        try
        {
            File.Copy(modelFile, staged);
            File.Delete(CardPath(card.Name));
            File.Move(staged, PathOf(card.Name), overwrite: true);
            File.WriteAllBytes(staged, JsonSerializer.SerializeToUtf8Bytes(card, ModelCardJson.Default.ModelCard));
            File.Move(staged, CardPath(card.Name), overwrite: true);
        }
        finally
        {
            File.Delete(staged);
        }
    }

    public void Remove(string name)
    {
        File.Delete(PathOf(name));
        File.Delete(CardPath(name));
    }

    /// <summary>Anything with a dot or a separator is a path.</summary>
    private static bool IsName(string text) => text.Length > 0 && text.AsSpan().IndexOfAny(@"./\:") < 0;

    private string CardPath(string name) => Path.Join(path, name + ".json");
}
