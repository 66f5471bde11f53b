{% from "text.xml" import words, field, field_start, field_end %}

{% macro bookmarked(name) %}
{% set id = bookmark_ids | next %}
{% if name %}<w:bookmarkStart w:id="{{ id }}" w:name="{{ name }}"/>{% endif %}
{{ caller() }}
{% if name %}<w:bookmarkEnd w:id="{{ id }}"/>{% endif %}
{% endmacro %}

{% macro paragraph(part, bookmark="") %}
<w:p>
<w:pPr><w:pStyle w:val="{{ part.style.key }}"/>
{% if part.starts_a_page %}<w:pageBreakBefore/>{% endif %}
</w:pPr>
{% call bookmarked(bookmark) %}
{% if part.lead %}{{ words(part.lead ~ " ", true) }}{% endif %}
{{ words(part.text) }}
{% endcall %}
{% if part.evidence %}
{{ words(" (") }}{{ field("REF _Ref_" ~ part.evidence.anchor ~ " \\h \\* MERGEFORMAT", part.evidence) }}{{ words(")") }}
{% endif %}
</w:p>
{% endmacro %}

{# "\c" repeats the last number. #}
{% macro caption(label, part, style, repeats=false) %}
<w:p>
<w:pPr><w:pStyle w:val="{{ style.key }}"/></w:pPr>
{% call bookmarked("" if repeats else "_Ref_" ~ label | lower ~ "_" ~ part.number) %}
{{ words(label ~ " ", true) }}
{{ field("SEQ " ~ label ~ (" \\c" if repeats else "") ~ " \\* ARABIC", part.number, true) }}
{% endcall %}
{{ words(". ", true) }}{{ words(part.caption) }}
</w:p>
{% endmacro %}

{% macro figure(part) %}
<w:p>
<w:pPr><w:pStyle w:val="{{ styles.FIGURE.key }}"/></w:pPr>
<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0">
<wp:extent cx="{{ part.width | emu }}" cy="{{ part.height | emu }}"/>
<wp:docPr id="{{ part.number }}" name="Figure {{ part.number }}" descr="{{ part.caption | safe_in_xml }}"/>
<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="0" name="Figure {{ part.number }}"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="{{ images[part.name] }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr>
<a:xfrm><a:off x="0" y="0"/><a:ext cx="{{ part.width | emu }}" cy="{{ part.height | emu }}"/></a:xfrm>
<a:prstGeom prst="rect"><a:avLst/></a:prstGeom>
</pic:spPr>
</pic:pic></a:graphicData></a:graphic>
</wp:inline></w:drawing></w:r>
</w:p>
{{ caption("Figure", part, styles.CAPTION) }}
{% endmacro %}

{% macro row(part, cells, keeps_with_next, is_head=false) %}
{% set words_key, numbers_key = part.cells.words.key, part.cells.numbers.key %}
<w:tr>
<w:trPr><w:cantSplit/>
{% if is_head %}<w:tblHeader/>{% elif part.least_row_height %}<w:trHeight w:val="{{ part.least_row_height | twips }}"/>{% endif %}
</w:trPr>
{% for cell in (cells[:1] if cells[0] is subheading else cells) %}
<w:tc>
<w:tcPr>
{% if cell is subheading %}
<w:tcW w:w="{{ part.widths | map('twips') | sum }}" w:type="dxa"/><w:gridSpan w:val="{{ cells | length }}"/>
<w:shd w:val="clear" w:color="auto" w:fill="F4F6F8"/>
{% else %}
<w:tcW w:w="{{ part.widths[loop.index0] | twips }}" w:type="dxa"/>
{% endif %}
{% if cell is missed %}<w:shd w:val="clear" w:color="auto" w:fill="FDE9DD"/>{% endif %}
{% if part.least_row_height %}<w:vAlign w:val="bottom"/>{% endif %}
</w:tcPr>
<w:p><w:pPr><w:pStyle w:val="{{ numbers_key if loop.index > part.labels else words_key }}"/>{% if keeps_with_next %}<w:keepNext/>{% endif %}</w:pPr>
{% if cell is not column %}
{{ words(cell, cell is missed or cell is subheading) }}
{% elif is_head %}
<w:hyperlink w:anchor="_Ref_{{ cell | definition_anchor }}" w:tooltip="{{ cell.meaning | safe_in_xml | truncate(250, leeway=0) }}">{{ words(cell) }}</w:hyperlink>
{% else %}
{% call bookmarked("_Ref_" ~ cell | definition_anchor) %}{{ words(cell) }}{% endcall %}
{% endif %}
</w:p>
</w:tc>
{% endfor %}
</w:tr>
{% endmacro %}

{% macro table(part) %}
{% if part.number %}{{ caption("Table", part, styles.TABLE_CAPTION, part.is_continued) }}{% endif %}
<w:tbl>
<w:tblPr>
<w:tblStyle w:val="ReportTable"/>
<w:tblW w:w="{{ part.widths | map('twips') | sum }}" w:type="dxa"/>
<w:tblLayout w:type="fixed"/>
<w:tblLook w:val="0620" w:firstRow="1" w:lastRow="0" w:firstColumn="0" w:lastColumn="0" w:noHBand="1" w:noVBand="1"/>
</w:tblPr>
<w:tblGrid>{% for width in part.widths %}<w:gridCol w:w="{{ width | twips }}"/>{% endfor %}</w:tblGrid>
{{ row(part, part.head, true, is_head=true) }}
{% for cells in part.rows %}
{{ row(part, cells, part.keeps_with_next(loop.index0)) }}
{% endfor %}
</w:tbl>
{% endmacro %}

{% for part in first_page %}
{{ {"figure": figure, "table": table, "paragraph": paragraph}[part.kind](part) }}
{% endfor %}

<w:sdt>
<w:sdtPr><w:docPartObj><w:docPartGallery w:val="Table of Contents"/><w:docPartUnique/></w:docPartObj></w:sdtPr>
<w:sdtContent>
<w:p><w:pPr><w:pStyle w:val="{{ styles.CONTENTS_HEADING.key }}"/><w:pageBreakBefore/></w:pPr>{{ words("Contents") }}</w:p>
{% for heading in headings %}
{% set bookmark = "_Toc" ~ (9000 + loop.index) %}
<w:p>
<w:pPr><w:pStyle w:val="{{ styles.CONTENTS[heading.style.outline_level - 1].key }}"/></w:pPr>
{% if loop.first %}{{ field_start('TOC \\o "1-2" \\h \\z \\u') }}{% endif %}
<w:hyperlink w:anchor="{{ bookmark }}" w:history="1">
{{ words(heading.text) }}<w:r><w:tab/></w:r>{{ field("PAGEREF " ~ bookmark ~ " \\h", heading.page) }}
</w:hyperlink>
{% if loop.last %}{{ field_end() }}{% endif %}
</w:p>
{% endfor %}
</w:sdtContent>
</w:sdt>

{% set count = namespace(headings=0) %}
{% for part in parts %}
{% if part.kind == "figure" %}
{{ figure(part) }}
{% elif part.kind == "table" %}
{{ table(part) }}
{% elif part.style.outline_level %}
{% set count.headings = count.headings + 1 %}
{{ paragraph(part, "_Toc" ~ (9000 + count.headings)) }}
{% else %}
{{ paragraph(part) }}
{% endif %}
{% endfor %}

{# Word wants a paragraph after the last table. #}
<w:p><w:pPr><w:pStyle w:val="{{ styles.SMALL_CELLS.words.key }}"/></w:pPr></w:p>
<w:sectPr>
<w:footerReference w:type="default" r:id="{{ footer }}"/>
<w:pgSz w:w="{{ paper.width | twips }}" w:h="{{ paper.height | twips }}"/>
<w:pgMar w:top="{{ margins.top | twips }}" w:right="{{ margins.side | twips }}" w:bottom="{{ margins.bottom | twips }}" w:left="{{ margins.side | twips }}" w:header="560" w:footer="560" w:gutter="0"/>
</w:sectPr>
