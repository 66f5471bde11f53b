{# Word insists on the order of the elements within a style. #}
<w:docDefaults>
<w:rPrDefault><w:rPr>
<w:rFonts w:ascii="Calibri" w:hAnsi="Calibri" w:cs="Tahoma"/>
<w:sz w:val="21"/><w:szCs w:val="21"/><w:lang w:val="en-GB"/>
</w:rPr></w:rPrDefault>
<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault>
</w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
<w:style w:type="character" w:default="1" w:styleId="DefaultParagraphFont"><w:name w:val="Default Paragraph Font"/><w:semiHidden/></w:style>
<w:style w:type="character" w:styleId="Strong"><w:name w:val="Strong"/><w:qFormat/><w:rPr><w:b/><w:bCs/></w:rPr></w:style>

{% for style in styles.ALL %}
<w:style w:type="paragraph" w:styleId="{{ style.key }}">
<w:name w:val="{{ style.name }}"/>
<w:basedOn w:val="{{ styles.CAPTION.key if style == styles.TABLE_CAPTION else 'Normal' }}"/>
{% if style.outline_level %}<w:next w:val="{{ styles.BODY.key }}"/>{% endif %}
<w:qFormat/>
<w:pPr>
{% if style.keeps_with_next %}<w:keepNext/>{% endif %}
{% if style.keeps_with_next or style == styles.CAPTION %}<w:keepLines/>{% endif %}
{% if style == styles.BULLET %}<w:numPr><w:numId w:val="1"/></w:numPr>{% endif %}
{% if style == styles.CAVEAT %}
<w:pBdr><w:left w:val="single" w:sz="24" w:space="5" w:color="B36B00"/></w:pBdr>
<w:shd w:val="clear" w:color="auto" w:fill="FDF6E7"/>
{% endif %}
{% if style in styles.CONTENTS %}<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{{ width | twips }}"/></w:tabs>{% endif %}
{% if style == styles.FOOTER %}<w:tabs><w:tab w:val="right" w:pos="{{ width | twips }}"/></w:tabs>{% endif %}
<w:spacing w:before="{{ style.before | twips }}" w:after="{{ style.after | twips }}"{% if style.line %} w:line="{{ style.line | twips }}" w:lineRule="exact"{% endif %}/>
{% if style.indent %}<w:ind w:left="{{ style.indent | twips }}"{% if style == styles.BULLET %} w:hanging="{{ style.indent | twips }}"{% endif %}/>{% endif %}
{% if style == styles.FIGURE %}<w:jc w:val="center"/>{% endif %}
{% if style in (styles.CELLS.numbers, styles.SMALL_CELLS.numbers) %}<w:jc w:val="right"/>{% endif %}
{% if style.outline_level %}<w:outlineLvl w:val="{{ style.outline_level - 1 }}"/>{% endif %}
</w:pPr>
<w:rPr>
{% if style.bold %}<w:b/><w:bCs/>{% endif %}
<w:color w:val="{{ style.colour }}"/>
<w:sz w:val="{{ (2 * style.size) | int }}"/><w:szCs w:val="{{ (2 * style.size) | int }}"/>
</w:rPr>
</w:style>
{% endfor %}

<w:style w:type="table" w:default="1" w:styleId="TableNormal">
<w:name w:val="Normal Table"/><w:semiHidden/>
<w:tblPr><w:tblInd w:w="0" w:type="dxa"/>
<w:tblCellMar><w:left w:w="108" w:type="dxa"/><w:right w:w="108" w:type="dxa"/></w:tblCellMar></w:tblPr>
</w:style>
<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable">
<w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/><w:qFormat/>
<w:tblPr>
<w:tblBorders>
<w:bottom w:val="single" w:sz="4" w:space="0" w:color="AAB0B8"/>
<w:insideH w:val="single" w:sz="4" w:space="0" w:color="D5D9DF"/>
</w:tblBorders>
<w:tblCellMar>
<w:top w:w="{{ styles.CELL_PADDING | twips }}" w:type="dxa"/><w:left w:w="{{ styles.CELL_MARGIN | twips }}" w:type="dxa"/>
<w:bottom w:w="{{ styles.CELL_PADDING | twips }}" w:type="dxa"/><w:right w:w="{{ styles.CELL_MARGIN | twips }}" w:type="dxa"/>
</w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="firstRow">
<w:rPr><w:b/><w:bCs/></w:rPr>
<w:tcPr>
<w:tcBorders><w:bottom w:val="single" w:sz="6" w:space="0" w:color="{{ styles.ACCENT }}"/></w:tcBorders>
<w:shd w:val="clear" w:color="auto" w:fill="EEF3F7"/>
<w:vAlign w:val="bottom"/>
</w:tcPr>
</w:tblStylePr>
</w:style>
