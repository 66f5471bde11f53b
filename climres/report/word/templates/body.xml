{% from "text.xml" import words, field, field_start, field_end %}

{% macro section_properties(columns) %}
<w:sectPr>
<w:footerReference w:type="default" r:id="{{ footer }}"/>
<w:type w:val="continuous"/>
<w:pgSz w:w="{{ paper.width | twips }}" w:h="{{ paper.height | twips }}"/>
<w:pgMar w:top="{{ margins.top | twips }}" w:right="{{ margins.side | twips }}" w:bottom="{{ margins.bottom | twips }}" w:left="{{ margins.side | twips }}" w:header="560" w:footer="560" w:gutter="0"/>
<w:cols w:num="{{ columns }}" w:space="400"/>
</w:sectPr>
{% endmacro %}

{% macro paragraph(part, bookmark=0, ends_the_section=false) %}
<w:p>
<w:pPr><w:pStyle w:val="{{ part.style.key }}"/>
{% if part.starts_a_page %}<w:pageBreakBefore/>{% endif %}
{% if ends_the_section %}<w:spacing w:after="120"/>{{ section_properties(1) }}{% endif %}
</w:pPr>
{% if bookmark %}<w:bookmarkStart w:id="{{ bookmark }}" w:name="_Toc{{ 9000 + bookmark }}"/>{% endif %}
{% if part.lead %}{{ words(part.lead ~ " ", true) }}{% endif %}
{{ words(part.text) }}
{% if bookmark %}<w:bookmarkEnd w:id="{{ bookmark }}"/>{% endif %}
</w:p>
{% endmacro %}

{# "\c" repeats the last number. #}
{% macro caption(label, part, style, repeats=false) %}
<w:p>
<w:pPr><w:pStyle w:val="{{ style.key }}"/></w:pPr>
{{ words(label ~ " ", true) }}
{{ field("SEQ " ~ label ~ (" \\c" if repeats else "") ~ " \\* ARABIC", part.number, true) }}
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
{% for cell in cells %}
<w:tc>
<w:tcPr><w:tcW w:w="{{ part.widths[loop.index0] | twips }}" w:type="dxa"/>{% if cell is missed %}<w:shd w:val="clear" w:color="auto" w:fill="FDE9DD"/>{% endif %}{% if part.least_row_height %}<w:vAlign w:val="bottom"/>{% endif %}</w:tcPr>
<w:p><w:pPr><w:pStyle w:val="{{ numbers_key if loop.index > part.labels else words_key }}"/>{% if keeps_with_next %}<w:keepNext/>{% endif %}</w:pPr>{{ words(cell, cell is missed) }}</w:p>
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
{{ paragraph(part, bookmark=count.headings) }}
{% else %}
{{ paragraph(part, ends_the_section=loop.last) }}
{% endif %}
{% endfor %}

{% for line in settings %}
<w:p><w:pPr><w:pStyle w:val="{{ styles.SETTINGS.key }}"/></w:pPr>{{ words(line) }}</w:p>
{% endfor %}
{{ section_properties(2) }}
