using System.Text;
using static System.FormattableString;

namespace Espalier.Drawing;

/// <summary>
/// An SVG picture being written. It has no ids, scripts or style attributes, so any number can stand in one page, under
/// any content security policy. What has no colour of its own takes that of the text around it.
/// </summary>
internal sealed class Svg(int width, int height, string description)
{
    public const string Ink = "currentColor";

    private readonly StringBuilder _body = new();

    /// <summary>Mid-tones that show on white and on black.</summary>
    public static IReadOnlyList<string> Colours { get; } =
        ["#2f81e0", "#dd5a12", "#1a9a6c", "#b05fd6", "#a88500", "#dc4c86", "#7d8590"];

    /// <summary>Adds markup as it is. Users' text goes through <see cref="Text"/>.</summary>
    public void Add(FormattableString markup) => _body.Append(Invariant(markup)).Append('\n');

    public void Text(double x, double y, string text, int size, string attributes = "", string anchor = "middle")
    {
        // Under rtl the anchors start and end would change sides.
        string direction =
            anchor == "middle" && DisplayText.IsRightToLeft(text) == true
                ? " direction='rtl' unicode-bidi='embed'"
                : "";
        string rest = $"text-anchor='{anchor}'{direction} {attributes}".TrimEnd();
        Add($"<text x='{x:0.#}' y='{y:0.#}' font-size='{size}' {rest}>{DisplayText.Markup(text)}</text>");
    }

    /// <param name="standAlone">For a file, which has no page to follow: it brings a light or dark background.</param>
    public string ToString(bool standAlone) =>
        Invariant($"<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' ")
        + Invariant($"viewBox='0 0 {width} {height}' role='img' direction='ltr' fill='{Ink}' ")
        + "font-family='system-ui, sans-serif'>\n"
        + $"<title>{DisplayText.Markup(description)}</title>\n"
        + (standAlone
            ? "<style>svg{color:#1f2328}@media(prefers-color-scheme:dark){svg{color:#e6edf3}.paper{fill:#0d1117}}"
                + "</style>\n<rect class='paper' width='100%' height='100%' rx='6' fill='#fff'/>\n"
            : "")
        + $"{_body}</svg>\n";
}
