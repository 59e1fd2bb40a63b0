export const PAGE_STYLE = `
*{box-sizing:border-box}
html{color-scheme:light;-webkit-text-size-adjust:100%}
body{margin:0 auto;padding:2rem 1rem 3rem;max-width:62rem;background:#fff;color:#1c2028;font:1rem/1.55 system-ui,sans-serif}
h1,p,li,figcaption{overflow-wrap:anywhere}
h1{margin:0 0 .75rem;font-size:clamp(1.6rem,5vw,2.3rem);line-height:1.15}
h2{margin:2.75rem 0 .75rem;padding-top:1rem;border-top:1px solid #d7dbe0;font-size:1.3rem;break-after:avoid}
h3{margin:0 0 .5rem;font-size:1.05rem;overflow-wrap:anywhere;break-after:avoid}
#summary h2{margin-top:1.25rem}
p,figcaption,li{max-width:48rem}
a{color:#005b8f}
.kicker{margin:0;color:#545a64;font-size:.85rem;letter-spacing:.06em;text-transform:uppercase}
nav{display:flex;flex-wrap:wrap;gap:.25rem 1.1rem;font-size:.9rem}
.summary,.warnings{margin:0;padding:0;list-style:none}
li{margin:.55rem 0}
.alarm,.note{padding:.7rem 1rem;border-left:4px solid #9aa3ae;background:#f4f6f8;font-size:.92rem}
.alarm{max-width:none;border:2px solid #b34700;background:#fff3ea;font-size:1.05rem}
.doubt{color:#9c3a00;font-style:normal;font-weight:600}
.warnings li{margin:.8rem 0;padding-left:.9rem;border-left:4px solid #c5cbd3;break-inside:avoid}
.warnings .check{border-color:#d9a400}
.warnings .serious{border-color:#b34700}
.warnings p{margin:.2rem 0}
.verdict{display:block;color:#1c2028;font-size:1.08em;font-weight:600}
figure{margin:1rem 0}
figcaption,.small-print{margin-top:.4rem;color:#545a64;font-size:.88rem}
.pictures,.beside{display:grid;gap:.5rem 1.25rem;align-items:start;grid-template-columns:repeat(auto-fit,minmax(min(100%,20rem),1fr))}
.pictures.small{grid-template-columns:repeat(auto-fill,minmax(min(100%,15rem),1fr))}
.beside>*{min-width:0}
.pictures>*{width:100%;max-width:30rem;height:auto;break-inside:avoid}
.pictures>img{width:auto;max-width:100%}
#mesh img{max-height:28rem;object-fit:contain}
table{margin:1rem 0;border-collapse:collapse;font-size:.92rem;font-variant-numeric:tabular-nums}
th,td{padding:.3rem 0 .3rem 1.1rem;border-bottom:1px solid #e3e6ea;text-align:right}
th{overflow-wrap:break-word}
tbody th,.wide td{overflow-wrap:anywhere}
code{display:inline-block;max-width:100%}
th:first-child{padding-left:0;text-align:left}
.narrow td:nth-child(2){white-space:nowrap}
tbody th{font-weight:400}
thead th{border-color:#1c2028;vertical-align:bottom}
tr{break-inside:avoid}
code{background:#f4f6f8}
code,pre{font:.85rem/1.5 ui-monospace,monospace}
pre{padding:.8rem 1rem;background:#f4f6f8;white-space:pre-wrap;overflow-wrap:anywhere}
@media screen and (max-width:56rem){
.wide thead{position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)}
.wide,.wide tbody,.wide tbody tr,.wide tbody th{display:block}
.wide tbody{display:grid;gap:1rem 2rem;grid-template-columns:repeat(auto-fill,minmax(min(100%,18rem),1fr))}
.wide tbody th{border-color:#1c2028;font-weight:600}
.wide td{display:flex;justify-content:space-between;gap:1rem;padding-left:0}
.wide td::before{content:attr(data-head);color:#545a64;text-align:left}
}
@media print{
body{max-width:none;padding:0;font-size:10pt}
nav{display:none}
a{color:inherit;text-decoration:none}
figcaption{break-before:avoid;break-inside:avoid}
.pictures>*{max-height:24rem}
#mesh img{max-height:14rem}
h2{margin-top:1.25rem}
p{break-inside:avoid}
h2+p,.note{break-after:avoid}
#warnings,#command,.warnings li:last-child{break-before:avoid}
.narrow,#command{break-inside:avoid}
.pictures.large,.beside{grid-template-columns:repeat(auto-fit,minmax(17rem,1fr))}
.pictures.small{grid-template-columns:repeat(3,1fr)}
table,figcaption,.small-print{font-size:8.5pt}
th,td{padding-block:.15rem}
}
`;
